/** A page table. Complaints go on from the name of the flag. */
import { InputError } from "../../base/input-error.js";
import { type Base, counted } from "../../base/numbers.js";
import { quote } from "../../base/text.js";
import { bitsOf } from "../../explain/bit-fields.js";
import type { Geometry } from "../geometry.js";
import type { EntryFields } from "./entry-format.js";
import { partsOf } from "./tables/cells.js";
import { mistakeIn, type TableKind } from "./tables/kind.js";
import { type Entry, readTable } from "./tables/table.js";

// biome-ignore format: a table
export const PAGE_TABLE: TableKind = {
  roles: [
    ["frame", /frame|pfn|ppn|phys|rahmen|kachel|marco|cadre|quadro/],
    ["page", /^(?!.*(size|table$))(.*page|vpn|virt|logical|.*seite|p[aá]gina)/],
  ],
  key: "page",
  needs: "frame",
  // An absent page's frame may be a place on the disk.
  numbers: (isPresent) => (isPresent ? ["page", "frame"] : ["page"]),
  orders: () => [["page", "frame"], ["page", "frame", "valid"], ["page", "valid", "frame"]],
  advice: `write them as PAGE:FRAME, or put a heading above them, with one name for the page and one for the frame, such as "page,frame,valid"; for whole entries, give --entry`,
};

/** A column of whole entries stands where that of frames would. */
const WHOLE_ENTRIES: TableKind = {
  ...PAGE_TABLE,
  roles: [["frame", /\b(ptes?|entry|entries|value|contents?)( hex| binary| decimal)?$/], ...PAGE_TABLE.roles],
  orders: (width) => [["frame"], ...PAGE_TABLE.orders(width)],
};

/** No course has this many frames: with pages of 4 KiB they would fill a terabyte. */
const TOO_LARGE_FOR_A_FRAME = 2n ** 28n;

/** `frames` has each page that is present. With a `format`, the values are whole entries. */
export function parseTable(text: string, geometry: Geometry, base: Base | undefined, format?: EntryFields) {
  const kind = format ? WHOLE_ENTRIES : PAGE_TABLE;
  const { entries, number, names, isByOrder, reading } = readTable(text, kind, base);
  const address = [names.get("page"), names.get("frame")].find((name) => /addr|base/i.test(name ?? ""));
  if (address) throw new InputError(`has the column ${quote(address)}, but ${NOT_ADDRESSES}`);
  if (!names.has("page")) reading.remarks.push("with no column of pages, its rows are pages 0, 1, 2, …");

  const frames = new Map<bigint, bigint>();
  const absentPages = new Set<bigint>();
  let doubt: string | undefined;
  for (const [row, entry] of entries.entries()) {
    const label = entry.get("page") ?? `0x${row.toString(16)}`;
    const indexes = partsOf(label).map((index) => number(entry, "page", index));
    const page = pageFrom(indexes, geometry, entry);
    if (frames.has(page) || absentPages.has(page))
      throw new InputError(`has page ${page} twice: the second is ${entry.place()}`);
    const value = entry.isPresent ? number(entry, "frame") : undefined;
    const frame = format && value !== undefined ? frameIn(value, format, entry) : value;
    if (frame === undefined) absentPages.add(page);
    else frames.set(page, frame);
    if (format || value === undefined) continue;

    const written = entry.get("frame") ?? "";
    const isLarge = value >= TOO_LARGE_FOR_A_FRAME;
    if (isLarge && value >= geometry.pages && isByOrder) throw mistakeIn(entry, `but ${NOT_ADDRESSES}`);
    if (isLarge || (isByOrder && /^(0x)?[\da-f]{8}$/i.test(written) && base !== 2)) doubt ??= quote(written);
  }
  if (doubt) reading.remarks.push(`${doubt} is read as a frame; if it is a whole entry, give --entry`);
  return { frames, reading };
}

const NOT_ADDRESSES = `takes page and frame numbers, not addresses or whole entries; if they are numbers, head them "page" and "frame", and if they are entries, give --entry, as in valid:31,frame:19-0`;

function frameIn(value: bigint, { valid, frame, bytes }: EntryFields, entry: Entry): bigint | undefined {
  const tooWide = `which does not fit in an entry of ${counted(bytes, "byte")}; check --entry, or give --entry-bytes`;
  if (value >> BigInt(8 * bytes) > 0n) throw mistakeIn(entry, tooWide);
  return bitsOf(value, valid.high, valid.low) === 0n ? undefined : bitsOf(value, frame.high, frame.low);
}

/** A page may be given by its indexes, as in "1.3". */
function pageFrom(indexes: readonly bigint[], { levels, pages }: Geometry, entry: Entry): bigint {
  const [only = 0n] = indexes;
  if (indexes.length === 1 && only < pages) return only;
  if (indexes.length === 1) throw mistakeIn(entry, `but this geometry has only pages 0 to ${pages - 1n}`);
  const widths = levels.map(BigInt);
  if (indexes.length !== widths.length || indexes.some((index, level) => index >> (widths[level] ?? 0n)))
    throw mistakeIn(entry, `whose page does not fit indexes of ${levels.join(" and ")} bits`);
  return indexes.reduce((page, index, level) => (page << (widths[level] ?? 0n)) | index, 0n);
}
