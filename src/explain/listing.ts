import { hex } from "../base/numbers.js";
import { printable } from "../base/text.js";
import { disassemble } from "../isa/disassemble.js";
import type { LoadedProgram } from "../system/programs/program.js";

/** A program's disassembly, line by line. A line that is an instruction has its address. */
export function* listingOf(program: LoadedProgram): Iterable<{ text: string; address?: number }> {
  const { entry, symbols, code } = program.executable;
  const labels = new Map<number, string[]>();
  for (const { name, address } of symbols) {
    if (!labels.has(address)) labels.set(address, []);
    labels.get(address)?.push(name);
  }
  const view = new DataView(program.elf.buffer, program.elf.byteOffset);
  yield { text: `# entry ${hex(entry)}` };
  for (const { address: start, fileOffset, fileSize } of code) {
    for (let offset = 0; offset + 4 <= fileSize; offset += 4) {
      const address = start + offset;
      const word = view.getUint32(fileOffset + offset, true);
      if (labels.has(address)) yield { text: "" };
      for (const name of labels.get(address) ?? []) yield { text: `${printable(name)}:` };
      const instruction = disassemble(word, address, (target) => program.nameOf(target));
      yield { text: `  ${hex(address)}  ${hex(word).slice(2)}  ${instruction}`, address };
    }
  }
}
