/** A table of segments, and addresses in them. */
import type { Roles } from "../../base/headings.js";
import { InputError } from "../../base/input-error.js";
import { type Base, grouped, hex } from "../../base/numbers.js";
import { quote } from "../../base/text.js";
import type { Geometry } from "../geometry.js";
import { parseAddress, parseAddresses } from "./addresses.js";
import { isValid, NAMES_VALID_BIT } from "./presence.js";
import { linesOf, numberReader, placeOf, recordsOf, type SheetRow } from "./sheet.js";

/** One that grows down ends just below `base`. `limit` is its size. */
type Segment = Readonly<{ base: bigint; limit: bigint; growsDown: boolean }>;

export type Segments = ReadonlyMap<bigint, Segment>;

/** `virtual` is there if the address was given as one number. */
export type SegmentAddress = Readonly<{ segment: bigint; offset: bigint; virtual?: bigint }>;

type Role = "number" | "base" | "limit" | "up" | "down" | "direction" | "valid" | "end";

// biome-ignore format: a table
const ROLES: Roles<Role> = [
  ["valid", NAMES_VALID_BIT], ["end", /^(end|last|top)/], ["up", /posit|grows? ?up/], ["down", /down|negat/], ["direction", /grow|dir/], ["base", /base|start|addr/], ["limit", /limit|len|size|bound/], ["number", /seg|index|^no?$/],
];

/** "Segment 1 base (grows negative) : 0x3a80 (decimal 14976)", or only "Limit: 300". */
const REGISTER = new RegExp(
  String.raw`(?:\bseg(?:ment)? ?(?<number>\d+)\W+)?\b(?<name>base|limit|bounds?)(?: register| address)?` +
    String.raw`\s*(?:\((?<note>[^)]*)\)\s*)?[:=]\s*(?<value>\d+(?:,\d{3})+\b|\d+ [kmg]i?b?\b|[a-f]*\d\w*)` +
    String.raw`(?:\s*\(decimal:?\s*(?<decimal>\d+)\))?`,
  "gi",
);

/** A sheet may name each register, among any other text. Undefined if this one does not. */
function namedRegisters(text: string): SheetRow<Role>[] | undefined {
  const rows: SheetRow<Role>[] = [];
  for (const line of linesOf(text)) {
    for (const { groups = {} } of line.text.matchAll(REGISTER)) {
      const { number, name = "", note = "", value = "", decimal } = groups;
      const role = /base/i.test(name) ? "base" : "limit";
      let row = number === undefined ? rows.at(-1) : rows.findLast(({ cells }) => cells.number === number);
      if (!row || role in row.cells) {
        row = { place: placeOf(line), cells: number === undefined ? {} : { number } };
        rows.push(row);
      }
      row.cells[role] = decimal === undefined ? value.replaceAll(",", "") : hex(BigInt(decimal), 1);
      if (/down|negat/i.test(note) || /grows (down|negat)/i.test(line.text)) row.cells.direction = "down";
    }
  }
  return rows.length > 0 ? rows : undefined;
}

function rowsOfSegments(text: string): SheetRow<Role>[] {
  const joined = text.replace(/[ \t,;]+(?=(up|down)\b)/gi, (gap) => (/\d:\w/.test(text) ? ":" : gap));
  return recordsOf(joined, ROLES, (width, isListed) => {
    if (width === 2) return ["base", "limit"];
    const hasDirections = isListed || /\b(up|down)\b/i.test(text);
    if (width === 3) return hasDirections ? ["base", "limit", "direction"] : ["number", "base", "limit"];
    return width === 4 && !isListed ? ["number", "base", "limit", "direction"] : undefined;
  });
}

/** Complaints go on from the name of the flag. */
export function parseSegments(text: string, base: Base | undefined): Segments {
  const registers = namedRegisters(text);
  const hasLimits = registers?.some(({ cells }) => cells.limit && cells.base);
  const records = registers && hasLimits ? registers : rowsOfSegments(text);
  const read = numberReader(
    records.flatMap(({ cells }) => [cells.base ?? "", cells.limit ?? ""]).filter((cell) => cell !== "-"),
    base,
  );
  const segments = new Map<bigint, Segment>();
  for (const [index, { place, cells }] of records.entries()) {
    // Rows that are named, as "code" and "heap", count from 0. Rows such as "00", "01" and "11" are in binary.
    const areBits = records.every((each) => /^[01]{2,}$/.test(each.cells.number ?? ""));
    const number = /^\d/.test(cells.number ?? "")
      ? BigInt(areBits ? `0b${cells.number}` : read(cells.number ?? "", place))
      : BigInt(index);
    if (cells.base === "-" || isValid(cells.valid, place) === false) continue;
    if (cells.end && !cells.limit)
      throw new InputError(
        `has ${place}, whose end may or may not be part of the segment; give its size, under "limit"`,
      );
    if (!cells.base || !cells.limit)
      throw new InputError(`has ${place}, which is not BASE:LIMIT, or BASE:LIMIT:down`);
    if (segments.has(number)) throw new InputError(`has segment ${number} twice: the second is ${place}`);
    const segment = {
      base: read(cells.base, place),
      limit: read(cells.limit, place),
      growsDown: growsDown(cells, place),
    };
    if (lowestOf(segment) < 0) throw new InputError(`has ${place}, which would reach below address 0`);
    segments.set(number, segment);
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
  return segments;
}

function growsDown(
  { up, down, direction }: Partial<Record<"up" | "down" | "direction", string>>,
  place: string,
): boolean {
  const cell = up ?? down ?? direction ?? "";
  if (/^(down|neg|-$)/i.test(cell) || /^(up|pos|\+$|$)/i.test(cell)) return /^(down|neg|-$)/i.test(cell);
  if (direction === undefined && /^([01]|y|n|yes|no|true|false)$/i.test(cell))
    return /^[1yt]/i.test(cell) === (down !== undefined);
  throw new InputError(`has ${place}, where ${quote(cell)} is neither up nor down`);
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
