/** A table of segments, and addresses in them. */
import { InputError } from "../../base/input-error.js";
import { type Base, grouped, hex } from "../../base/numbers.js";
import { quote } from "../../base/text.js";
import type { Geometry } from "../geometry.js";
import { parseAddress, parseAddresses } from "./addresses.js";
import { VALID, YES_OR_NO } from "./tables/cells.js";
import { type Grid, mistakeIn, type TableKind } from "./tables/kind.js";
import { linesOf, placeOf } from "./tables/lines.js";
import { gridOf, type NamedRow } from "./tables/records.js";
import { type Entry, readTable } from "./tables/table.js";

/** One that grows down ends just below `base`. `limit` is its size. */
type Segment = Readonly<{ base: bigint; limit: bigint; growsDown: boolean }>;

export type Segments = ReadonlyMap<bigint, Segment>;

/** `virtual` is there if the address was given as one number. */
export type SegmentAddress = Readonly<{ segment: bigint; offset: bigint; virtual?: bigint }>;

// biome-ignore format: a table
const SEGMENTS: TableKind = {
  roles: [
    ["end", /^(end|last|top)/], ["up", /posit|grows? ?up/], ["down", /down|negat/], ["direction", /grow|dir(?!ty)/],
    ["base", /base|start|addr/], ["limit", /limit|len|size|bound/], ["segment", /seg|index|^no?$/],
  ],
  key: "segment",
  needs: "base",
  numbers: () => ["base", "limit"],
  orders: () => [["base", "limit"], ["base", "limit", "direction"], ["segment", "base", "limit"], ["segment", "base", "limit", "direction"]],
  replacedBy: { end: "limit", down: "up", direction: "up" },
  advice: 'write them as BASE:LIMIT or BASE:LIMIT:down, or under a heading such as "segment,base,limit"',
};

/** "Segment 1 base (grows negative) : 0x3a80 (decimal 14976)", or only "Limit: 300". */
const REGISTER = new RegExp(
  String.raw`(?:\bseg(?:ment)? ?(?<number>\d+)\W+)?\b(?<name>base|limit|bounds?)(?: register| address)?` +
    String.raw`\s*(?:\((?<note>[^)]*)\)\s*)?[:=]\s*(?<value>\d+(?:,\d{3})+\b|\d+ [kmg]i?b?\b|[a-f]*\d\w*)` +
    String.raw`(?:\s*\(decimal:?\s*(?<decimal>\d+)\))?`,
  "gi",
);

/** A sheet may name each register, among any other text. Undefined if this one does not. */
function namedRegisters(text: string): Grid | undefined {
  const rows: NamedRow[] = [];
  for (const line of linesOf(text)) {
    for (const { groups = {} } of line.text.matchAll(REGISTER)) {
      const { number, name = "", note = "", value = "", decimal } = groups;
      const role = /base/i.test(name) ? "base" : "limit";
      let row = number ? rows.findLast(({ fields }) => fields.get("segment") === number) : rows.at(-1);
      if (!row || row.fields.has(role)) {
        row = { place: () => placeOf(line), fields: new Map(number ? [["segment", number]] : []) };
        rows.push(row);
      }
      row.fields.set(role, decimal === undefined ? value.replaceAll(",", "") : hex(BigInt(decimal), 1));
      if (/down|negat/i.test(note) || /grows (down|negat)/i.test(line.text))
        row.fields.set("direction", "down");
    }
  }
  return rows.some(({ fields }) => fields.has("base") && fields.has("limit")) ? gridOf(rows) : undefined;
}

/** Complaints go on from the name of the flag. */
export function parseSegments(text: string, given: Base | undefined) {
  const { entries, number, names, reading } = readTable(text, SEGMENTS, given, namedRegisters(text));
  if (!names.has("limit")) throw new InputError("gives a segment no limit; give its size, and not its end");
  // Rows that are named, as "code" and "heap", count from 0. Rows such as "00", "01" and "11" are in binary.
  const areBits = entries.every((entry) => /^[01]{2,}$/.test(entry.get("segment") ?? ""));
  const segments = new Map<bigint, Segment>();
  for (const [index, entry] of entries.entries()) {
    const label = entry.get("segment")?.replace(/^s(eg(ment)?)? ?(?=\d)/i, "") ?? "";
    if (!entry.isPresent) continue;
    let key = BigInt(index);
    if (/^\d/.test(label)) key = areBits ? BigInt(`0b${label}`) : number(entry, "segment", label);
    if (segments.has(key)) throw new InputError(`has segment ${key} twice: the second is ${entry.place()}`);
    const base = number(entry, "base");
    const segment = { base, limit: number(entry, "limit"), growsDown: growsDown(entry) };
    if (lowestOf(segment) < 0) throw mistakeIn(entry, "which would reach below address 0");
    segments.set(key, segment);
  }
  const inOrder = [...segments]
    .filter(([, { limit }]) => limit > 0)
    .sort(([, a], [, b]) => Number(lowestOf(a) - lowestOf(b)));
  for (const [index, [number, segment]] of inOrder.entries()) {
    const [before, earlier] = inOrder[index - 1] ?? [];
    if (earlier && lowestOf(earlier) + earlier.limit > lowestOf(segment))
      throw new InputError(
        `has segments ${before} and ${number} overlapping: they take ${rangeOf(earlier)} and ${rangeOf(segment)}; a limit is a size, not an end`,
      );
  }
  return { segments, reading };
}

function growsDown(entry: Entry): boolean {
  const cell = entry.get("up") ?? entry.get("down") ?? entry.get("direction") ?? "";
  if (/^(down|neg|-$)/i.test(cell)) return true;
  if (/^(up|pos|\+$|$)/i.test(cell)) return false;
  if (!entry.has("direction") && YES_OR_NO.test(cell)) return VALID.test(cell) === entry.has("down");
  throw mistakeIn(entry, `where ${quote(cell)} is neither up nor down`);
}

const lowestOf = ({ base, limit, growsDown }: Segment): bigint => (growsDown ? base - limit : base);
const rangeOf = (segment: Segment): string =>
  `${grouped(lowestOf(segment))} to ${grouped(lowestOf(segment) + segment.limit - 1n)}`;

/** `geometry` is there if --fields was given. */
export function parseSegmentAddresses(
  words: readonly string[],
  segments: Segments,
  geometry: Geometry | undefined,
  base: Base | undefined,
): { addresses: SegmentAddress[]; remarks: string[] } {
  const text = words.join(" ");
  // Books also write "(2, 100)", and "2,100" where that cannot be one number.
  const pair =
    geometry || segments.size === 1
      ? /[<(]\s*(\w+)\s*[,:]\s*(\w+)\s*[>)]|(\w+)\s*:\s*(\w+)/g
      : /(\w+)\s*:\s*(\w+)|(\w+), ?(\w+)/g;
  const pairs = [...text.matchAll(pair)].map((found) =>
    found
      .slice(1)
      .filter(Boolean)
      .map((each) => parseAddress(each, geometry?.addressBits ?? 64, base)),
  );
  const stray = /\w+/.exec(text.replace(pair, ""))?.[0];
  if (pairs.length > 0 && stray === undefined)
    return { addresses: pairs.map(([segment = 0n, offset = 0n]) => ({ segment, offset })), remarks: [] };
  if (pairs.length > 0 || (!geometry && segments.size > 1))
    throw new InputError(
      `${quote(stray ?? text)} does not say which segment it is in; write every address as SEGMENT:OFFSET, or give --fields and none of them so`,
    );
  const doubts = geometry && segments.size > 1 ? words.flatMap((word) => doubtAbout(word, segments)) : [];
  const list = geometry ? words : [words.join(", ")];
  const { addresses, remarks } = parseAddresses(list, geometry?.addressBits ?? 64, base);
  return {
    addresses: addresses.map((virtual) => {
      const [segment = 0n, offset = virtual] = geometry?.split(virtual) ?? [...segments.keys()];
      return { virtual, segment, offset };
    }),
    remarks: [...doubts, ...remarks],
  };
}

/** With --fields an address may be one number, so "1,100" need not be a segment and an offset. */
function doubtAbout(word: string, segments: Segments): string[] {
  const [, segment, offset = ""] = /^(\d+),\s*(\w+)$/.exec(word.trim()) ?? [];
  if (segment === undefined || !segments.has(BigInt(segment))) return [];
  const asPair = `${segment}:${offset}`;
  if (!/^[1-9]\d{0,2},\d{3}$/.test(word.trim()))
    return [`${quote(word)} is read as two addresses; for a segment and an offset, write ${asPair}`];
  throw new InputError(
    `${quote(word)} could be segment ${segment} and an offset, or one address; write ${asPair} or ${segment}${offset}`,
  );
}
