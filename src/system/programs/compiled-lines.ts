import type { SourceLine } from "../../assembler/statement.js";
import { splitLines } from "../../base/text.js";
import type { ElfSymbol, Executable } from "../../elf/executable.js";
import { readLineTable } from "../../elf/line-table.js";
import { symbolBefore } from "./symbols.js";

/** The C library's own lines would mean nothing to the program's author, so its code is known by function. */
const LIBRARY_FILE =
  /(^|[/\\])(libc[/\\]musl|musl[^/\\]*[/\\](src|crt|arch)|compiler[_-]rt|libgcc|lib(cxx|cxxabi|unwind)[/\\]src|pagewalk-libc)\b|\.zig$/;
/** A template or an inline function of the library's is compiled as a part of the program's own file. */
const LIBRARY_HEADER =
  /[/\\](lib(cxx|cxxabi|unwind|c)[/\\](include|src)|include[/\\]c\+\+|lib[/\\](zig[/\\])?include)[/\\]/;
const MAX_INSTRUCTIONS = 2 ** 20;

export const isOwnFile = (file: string): boolean => !LIBRARY_FILE.test(file);

/** The source line of each instruction, from the ELF's line table. `texts` has whichever files are at hand, by path. */
export function compiledLines(
  { debugSections, code, symbols }: Executable,
  texts: ReadonlyMap<string, string>,
): Map<number, SourceLine> {
  const sources = [...texts].map(([path, text]) => ({
    path,
    parts: path.split(/[/\\]/).reverse(),
    lines: splitLines(text),
  }));
  const known = new Map<string, (typeof sources)[number] | undefined>();
  /** The compiler may spell a path in its own way, so this is the file whose path ends most like it. */
  const sourceOf = (file: string) => {
    const parts = file.split(/[/\\]/).reverse();
    const likeness = (source: { parts: string[] }): number =>
      [...source.parts, null].findIndex((part, index) => part !== parts[index]);
    if (!known.has(file))
      known.set(file, sources.filter(likeness).sort((a, b) => likeness(b) - likeness(a))[0]);
    return known.get(file);
  };

  const lines = new Map<number, SourceLine>();
  let last: { readonly symbol: ElfSymbol | undefined; readonly line: SourceLine } | undefined;
  let room = MAX_INSTRUCTIONS;
  for (const { start, end, file, line } of readLineTable(debugSections, isOwnFile)) {
    // The linker leaves the rows of a function that it has dropped, at an address near 0.
    if (!code.some(({ address, fileSize }) => address <= start && end <= address + fileSize)) continue;
    const source = sourceOf(file);
    const own = LIBRARY_HEADER.test(file)
      ? undefined
      : { file: source?.path ?? file, line, text: source?.lines[line - 1] ?? "" };
    const home = symbolBefore(symbols, end - 4);
    for (let address = start; address < end && room-- > 0; address += 4) {
      // Code that is inlined from a header, or is made up at the end of a function, goes with that function's last line.
      const symbol = symbolBefore(symbols, address);
      const isLeftOver = symbol !== home && home?.isFunction === true;
      if (own && !isLeftOver) last = { symbol, line: own };
      if (last && last.symbol === symbol) lines.set(address, last.line);
    }
  }
  return lines;
}
