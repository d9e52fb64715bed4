/** Most of a C program's file describes its library to gdb. A link has no room for that, and no use for it. */
import { alignUp, PAGE_SIZE } from "../base/page.js";
import { Size } from "../elf/executable.js";
import { readLineTable } from "../elf/line-table.js";
import { namedSections, readElf } from "../elf/read.js";
import { isOwnFile } from "./compiled-lines.js";

const NEVER_READ = /^\.debug_(?!(line|line_str|str|frame)$)/;
const LENGTH_BYTES = 4;

/** A copy with zeros, which pack to almost nothing, wherever pagewalk does not read. All else is where it was. */
export function slimmedElf(original: Uint8Array): Uint8Array {
  const elf = Uint8Array.from(original);
  const { segments, symbols, debugSections } = readElf(original);
  // The program can see the rest of its last page.
  const seenUpTo = Math.max(
    ...segments.map(({ fileOffset, fileSize }) => alignUp(fileOffset + fileSize, PAGE_SIZE)),
  );
  const sections = namedSections(elf);
  const blank = (part: Uint8Array): void => void part.fill(0, Math.max(0, seenUpTo - part.byteOffset));
  const bytesOf = (wanted: string): Uint8Array =>
    sections.find(({ name }) => name === wanted)?.bytes ?? new Uint8Array(0);

  for (const { name, bytes } of sections) if (NEVER_READ.test(name)) blank(bytes);

  // A unit keeps its length, which leads to the next. Only from version 5 on can one have its strings elsewhere.
  let needsStrings = false;
  for (const unit of unitsOf(bytesOf(".debug_line"))) {
    const hasOwnLines =
      readLineTable(new Map([...debugSections, [".debug_line", unit]]), isOwnFile).length > 0;
    if (hasOwnLines) needsStrings ||= unit[LENGTH_BYTES] === 5;
    else blank(unit.subarray(LENGTH_BYTES));
  }
  if (!needsStrings) blank(bytesOf(".debug_str"));

  // Nearly all the symbols are the compiler's own labels. A file's symbol has address 0, and says whose the next ones are.
  const addresses = new Set([0, ...symbols.map(({ address }) => address)]);
  const table = bytesOf(".symtab");
  for (let at = 0; at + Size.symbol <= table.length; at += Size.symbol) {
    const address = wordAt(table, at + 4);
    if (!addresses.has(address)) blank(table.subarray(at, at + Size.symbol));
  }
  return elf;
}

function wordAt({ buffer, byteOffset }: Uint8Array, at: number): number {
  return new DataView(buffer, byteOffset).getUint32(at, true);
}

function* unitsOf(lines: Uint8Array): Generator<Uint8Array> {
  for (let at = 0; at + LENGTH_BYTES <= lines.length; ) {
    const end = at + LENGTH_BYTES + wordAt(lines, at);
    yield lines.subarray(at, end);
    at = end;
  }
}
