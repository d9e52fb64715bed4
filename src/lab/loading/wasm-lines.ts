/** Finds the pager's own line in the stack trace of a WebAssembly trap, by the DWARF that the compiler left. */
import { Cursor, readLineTable } from "../../elf/line-table.js";
import type { PagerLine } from "../source.js";

const HEADER_BYTES = 8;
const CODE_SECTION = 10;

export function lineOfTrap(
  { stack = "" }: Error,
  { bytes, files }: { readonly bytes: Uint8Array; readonly files: readonly string[] },
  module: WebAssembly.Module,
): PagerLine | undefined {
  const sections = new Map<string, Uint8Array>();
  for (const name of [".debug_line", ".debug_line_str", ".debug_str"])
    for (const section of WebAssembly.Module.customSections(module, name))
      sections.set(name, new Uint8Array(section));
  const baseName = (path: string): string => path.replace(/^.*[/\\]/, "");
  const isOwn = (path: string): boolean => files.includes(baseName(path));
  const ranges = readLineTable(sections, isOwn).filter(({ file }) => isOwn(file));

  // A trace counts from the start of the file, and DWARF from the start of the code.
  const codeStart = startOfCode(bytes);
  for (const [, offset] of stack.matchAll(/wasm-function\[\d+\]:(0x[\da-f]+)/g)) {
    const address = Number(offset) - codeStart;
    const range = ranges.find(({ start, end }) => start <= address && address < end);
    if (range) return { file: baseName(range.file), line: range.line };
  }
  return undefined;
}

/** Each section is a byte for its kind, its length, and its contents. */
function startOfCode(bytes: Uint8Array): number {
  const cursor = new Cursor(bytes, HEADER_BYTES);
  for (;;) {
    const kind = cursor.fixed(1);
    const length = cursor.varying();
    if (kind === CODE_SECTION) return cursor.at;
    cursor.take(length);
  }
}
