/** Finds the pager's own line in the stack trace of a WebAssembly trap, by the DWARF that the compiler left. */
import { Cursor, type LineRange, readLineTable } from "../../elf/line-table.js";
import type { PagerLine } from "../source.js";

const HEADER_BYTES = 8;
const CODE_SECTION = 10;

export class WasmLines {
  /** They are read when they are first needed, and most pagers never need them. */
  private ranges: readonly LineRange[] | undefined;

  constructor(
    private readonly code: { readonly bytes: Uint8Array; readonly files: readonly string[] },
    private readonly module: WebAssembly.Module,
  ) {}

  lineIn({ stack = "" }: Error): PagerLine | undefined {
    this.ranges ??= this.ownRanges();
    // A trace counts from the start of the file, and DWARF from the start of the code.
    const codeStart = startOfCode(this.code.bytes);
    for (const [, offset] of stack.matchAll(/wasm-function\[\d+\]:(0x[\da-f]+)/g)) {
      const address = Number(offset) - codeStart;
      const range = this.ranges.find(({ start, end }) => start <= address && address < end);
      if (range) return { file: baseName(range.file), line: range.line };
    }
    return undefined;
  }

  private ownRanges(): LineRange[] {
    const sections = new Map<string, Uint8Array>();
    for (const name of [".debug_line", ".debug_line_str", ".debug_str"])
      for (const section of WebAssembly.Module.customSections(this.module, name))
        sections.set(name, new Uint8Array(section));
    // Every unit is read, since the first file that one names may be a header of the C++ library.
    return readLineTable(sections, () => true).filter(({ file }) => this.code.files.includes(baseName(file)));
  }
}

function baseName(path: string): string {
  return path.replace(/^.*[/\\]/, "");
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
