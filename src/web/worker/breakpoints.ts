/** Where a breakpoint on a line stops. The line of a loop has several pieces of code, and each turn comes to one. */
import { DISCARD, decodeWord } from "../../hardware/cpu/decode.js";
import type { LoadedProgram } from "../../system/programs/program.js";

interface Jump {
  readonly from: number;
  readonly to: number;
  readonly isConditional: boolean;
}

/** The addresses at which each of these lines is entered. A line with no instruction stands for the next one that has. */
export function entrancesOf(
  lines: readonly number[],
  lineAt: ReadonlyMap<number, number>,
  program: LoadedProgram,
): Set<number> {
  if (lines.length === 0) return new Set();
  const linesWithCode = [...new Set(lineAt.values())].sort((a, b) => a - b);
  const chosen = new Set(lines.map((line) => linesWithCode.find((each) => each >= line)));
  const addresses = [...lineAt].filter(([, line]) => chosen.has(line)).map(([address]) => address);
  const isSameLine = (a: number, b: number): boolean => lineAt.get(a) === lineAt.get(b);
  const startOfPiece = (address: number): number => {
    let start = address;
    while (isSameLine(start - 4, address)) start -= 4;
    return start;
  };

  const entrances = new Set(addresses.filter((address) => !isSameLine(address - 4, address)));
  const targets = new Set(addresses);
  const jumps = jumpsIn(program, lineAt.keys()).filter(({ to }) => targets.has(to));
  for (const { from, to } of jumps) {
    const isLoopInOnePiece = to <= from && startOfPiece(from) <= to;
    if (!isSameLine(from, to) || isLoopInOnePiece) entrances.add(to);
  }
  // A piece that only jumps to another entrance of its line would stop twice in one turn.
  for (const { from, to, isConditional } of jumps)
    if (!isConditional && from !== to && isSameLine(from, to) && entrances.has(to)) entrances.delete(from);
  return entrances;
}

/** Those among the instructions at these addresses. A call is not one. */
function jumpsIn({ executable, elf }: LoadedProgram, addresses: Iterable<number>): Jump[] {
  const file = new DataView(elf.buffer, elf.byteOffset);
  return [...addresses].flatMap((from) => {
    const code = executable.code.find(
      ({ address, fileSize }) => address <= from && from + 4 <= address + fileSize,
    );
    if (!code) return [];
    const { format, rd, imm } = decodeWord(file.getUint32(code.fileOffset + from - code.address, true));
    const isConditional = format === "branch";
    const isJump = isConditional || (format === "jump" && rd === DISCARD);
    return isJump ? { from, to: (from + imm) >>> 0, isConditional } : [];
  });
}
