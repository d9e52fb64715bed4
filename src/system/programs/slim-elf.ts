/** Most of a C program's file describes its library to gdb. A link has no room for that, and no use for it. */
import { alignUp, PAGE_SIZE } from "../../base/page.js";
import { readHeader } from "../../elf/headers.js";
import { SYMBOL_32 } from "../../elf/layouts.js";
import { LENGTH_BYTES, readLineTable, unitsOf } from "../../elf/line-table.js";
import { readElf } from "../../elf/read.js";
import { readSections, recordsIn } from "../../elf/sections.js";
import { isOwnFile } from "./compiled-lines.js";

const NEVER_READ = /^\.debug_(?!(line|line_str|str|frame)$)/;

/** A copy with zeros, which pack to almost nothing, wherever pagewalk does not read. All else is where it was. */
export function slimmedElf(original: Uint8Array): Uint8Array {
  const elf = Uint8Array.from(original);
  const { segments, symbols, debugSections } = readElf(original);
  // The program can see the rest of its last page.
  const seenUpTo = Math.max(
    ...segments.map(({ fileOffset, fileSize }) => alignUp(fileOffset + fileSize, PAGE_SIZE)),
  );
  const sections = readSections(elf, readHeader(elf));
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
  let at = 0;
  for (const { address } of recordsIn(SYMBOL_32, table)) {
    if (!addresses.has(address)) blank(table.subarray(at, at + SYMBOL_32.size));
    at += SYMBOL_32.size;
  }
  return elf;
}
