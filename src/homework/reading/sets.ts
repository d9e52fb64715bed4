/** The contents of a TLB or a cache: sets of tagged entries. Complaints go on from the name of the flag. */
import { type Base, counted } from "../../base/numbers.js";
import { PAGE_TABLE } from "./page-table.js";
import { partsOf } from "./tables/cells.js";
import { mistakeIn, type TableKind } from "./tables/kind.js";
import { type Entry, readTable } from "./tables/table.js";

type Shape = Readonly<{ sets: number; ways: number; tagBits: number }>;

/** What the two kinds share. With no heading, a row is a set's number and then each `way` in turn. */
function kindOfSets({ sets }: Shape, roles: TableKind["roles"], listed: string, way: string[]) {
  const withoutSet = [sets === 1 ? "tag" : "page", listed];
  const waysIn = (width: number): string[][] => Array(Math.floor(width / way.length)).fill(way);
  return {
    roles: [["set", /\bset|index|idx|tlbi|^ci$/], ["tag", /tag|tlbt|^ct$/], ...roles] as const,
    key: sets === 1 ? "way" : "set",
    numbers: () => ["set", "tag", "page", listed],
    orders: (width: number) => [["set", "tag", listed], withoutSet, ["set", ...waysIn(width).flat()]],
    advice: `write rows under a heading such as "set,tag,valid,${listed}", or SET:TAG:${listed.toUpperCase()}`,
  };
}

/** The frame of each page, in the order given. */
export function parseTlbEntries(text: string, shape: Shape, base: Base | undefined) {
  const kind = {
    ...kindOfSets(shape, PAGE_TABLE.roles, "frame", ["tag", "frame", "valid"]),
    needs: "frame",
    replacedBy: { set: "page", tag: "page" },
    assumes: "in each set, the entry given first is taken as the least recently used",
  };
  const table = readTable(text, kind, base);
  const frames = byNumber(table, shape, (entry) => table.number(entry, "frame"));
  return { frames, reading: table.reading };
}

/** The bytes of each block of memory. A table of tags alone gives no bytes. */
export function parseCacheEntries(text: string, shape: Shape & { line: number }, base: Base | undefined) {
  const { line } = shape;
  const roles = [["byte", /^(b|blk|block|bytes?|data|values?|contents?|offset)\b/]] as const;
  const way = ["tag", "valid", ...Array(line).fill("byte")];
  const kind = { ...kindOfSets(shape, roles, "byte", way), needs: "tag", bytes: line };
  const table = readTable(text, kind, base);
  const blocks = byNumber(table, shape, (entry) => {
    const written = entry.get("byte");
    if (written === undefined) return [];
    // Bytes that are run together can only be hex.
    const isRunTogether = line > 1 && written.length === 2 * line && /^[\da-f]+$/i.test(written);
    const parts = partsOf(isRunTogether ? written.replace(/../g, "0x$& ").trim() : written);
    const bytes = parts.map((part) => Number(table.number(entry, "byte", part)));
    if (bytes.length === line && bytes.every((byte) => byte <= 0xff)) return bytes;
    throw mistakeIn(entry, `but --cache gives a line ${counted(line, "byte")}, each from 0 to 0xff`);
  });
  return { blocks, reading: table.reading };
}

/** Puts each entry under its tag and set together, which are the number of a page or of a block. */
function byNumber<Value>(table: ReturnType<typeof readTable>, shape: Shape, read: (entry: Entry) => Value) {
  const { names, number } = table;
  const { tagBits } = shape;
  const hasPages = names.has("page");
  const sets = BigInt(shape.sets);
  const values = new Map<bigint, Value>();
  const waysUsed = new Map<bigint, number>();
  let lastSet = sets === 1n ? "0" : "";
  for (const entry of table.entries) {
    // A sheet may write a set's number only beside its first way.
    lastSet = entry.get("set") || lastSet;
    if (!entry.isPresent) continue;
    if (!hasPages && !(names.has("tag") && lastSet)) throw mistakeIn(entry, "which needs a set and a tag");
    const set = hasPages ? number(entry, "page") % sets : number(entry, "set", lastSet);
    const tag = hasPages ? number(entry, "page") / sets : number(entry, "tag");
    const ways = 1 + (waysUsed.get(set) ?? 0);
    if (set >= sets) throw mistakeIn(entry, `but there are only sets 0 to ${sets - 1n}`);
    if (tag >> BigInt(tagBits) > 0) throw mistakeIn(entry, `but a tag has only ${counted(tagBits, "bit")}`);
    if (values.has(tag * sets + set)) throw mistakeIn(entry, "which puts a tag in its set twice");
    if (ways > shape.ways) throw mistakeIn(entry, `but a set has only ${counted(shape.ways, "way")}`);
    waysUsed.set(set, ways);
    values.set(tag * sets + set, read(entry));
  }
  return values;
}
