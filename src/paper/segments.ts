/** Segmentation, of which base and bounds is the case with one segment. */
import { InputError } from "../base/input-error.js";
import { type Base, grouped, hex } from "../base/numbers.js";
import { quote } from "../base/text.js";
import type { Style } from "../explain/style.js";
import type { CacheShape } from "../hardware/cache.js";
import type { Geometry } from "./geometry.js";
import { parseAddress, parseAddresses } from "./reading/addresses.js";
import { numberReader, recordsOf } from "./reading/sheet.js";
import { drawParts, inBases, row, splitForCache } from "./working.js";

/** One that grows down ends just below `base`. `limit` is its size. */
type Segment = Readonly<{ base: bigint; limit: bigint; growsDown: boolean }>;

export type Segments = ReadonlyMap<bigint, Segment>;

/** `virtual` is there if the address was given as one number. */
type SegmentAddress = Readonly<{ segment: bigint; offset: bigint; virtual?: bigint }>;

// biome-ignore format: a table
const ROLES = [
  ["up", /posit|grows? ?up/], ["down", /down|negat/], ["direction", /grow|dir/], ["base", /base|start/], ["limit", /limit|len|size|bound/], ["number", /seg|index|^no?$/],
] as const;

/** Complaints go on from the name of the flag. */
export function parseSegments(text: string, base: Base | undefined): Segments {
  const records = recordsOf(
    text.replace(/[ \t,;]+(?=(up|down)\b)/gi, (gap) => (/\d:\w/.test(text) ? ":" : gap)),
    ROLES,
    (width, isListed) => {
      if (width === 2) return ["base", "limit"];
      if (width === 3)
        return isListed || /\b(up|down)\b/i.test(text)
          ? ["base", "limit", "direction"]
          : ["number", "base", "limit"];
      return width === 4 && !isListed ? ["number", "base", "limit", "direction"] : undefined;
    },
  );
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
    if (cells.base === "-") continue;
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
): SegmentAddress[] {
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
      .map((each) => parseAddress(each, 0, base)),
  );
  const stray = /\w+/.exec(text.replace(pair, ""))?.[0];
  if (pairs.length > 0 && stray === undefined)
    return pairs.map(([segment = 0n, offset = 0n]) => ({ segment, offset }));
  if (pairs.length > 0 || (!geometry && segments.size > 1))
    throw new InputError(
      `${quote(stray ?? text)} does not say which segment it is in; write every address as SEGMENT:OFFSET, or give --fields and none of them so`,
    );
  return parseAddresses(
    geometry ? words : [words.join(", ")],
    geometry?.addressBits ?? 64,
    base,
  ).addresses.map((virtual) => {
    const [segment = 0n, offset = virtual] = geometry?.split(virtual) ?? [...segments.keys()];
    return { virtual, segment, offset };
  });
}

export function translateSegmented(
  segments: Segments,
  address: SegmentAddress,
  geometry: Geometry | undefined,
  cache: CacheShape | undefined,
  style: Style,
): { json: object; working: string[] } {
  const [{ virtual, segment: number, offset }, segment] = [address, segments.get(address.segment)];
  const working = [
    row(
      "virtual",
      virtual === undefined
        ? `segment ${number}, offset ${grouped(offset)}`
        : inBases(virtual, geometry?.addressBits),
    ),
  ];
  if (virtual !== undefined && geometry) {
    const [segmentBits = 0, offsetBits = 0] = geometry.fields;
    working.push(
      ...drawParts(
        [
          ["segment", segmentBits, number],
          ["offset", offsetBits, offset],
        ],
        style,
      ),
      row("segment", inBases(number, segmentBits)),
      row("offset", inBases(offset, offsetBits)),
    );
  }
  const known = {
    virtual,
    split: virtual === undefined ? undefined : geometry?.split(virtual),
    segment: number,
    offset,
  };
  const fault = (why: string) => ({
    json: { ...known, fault: true, physical: null, ...(cache && { cache: null }) },
    working: [...working, style.red(`segmentation fault: ${why}`), ""],
  });
  if (!segment) return fault(`there is no segment ${number}`);

  const { base, limit, growsDown } = segment;
  if (growsDown && !geometry)
    throw new InputError(
      `segment ${number} grows down, so its offsets count back from the largest; give --fields to say how large that is`,
    );
  if (geometry && offset >= geometry.pageBytes)
    throw new InputError(
      `the offset ${grouped(offset)} does not fit in the ${geometry.offsetBits} bits that --fields gives`,
    );
  const distance = growsDown ? (geometry?.pageBytes ?? 0n) - offset : offset;
  if (growsDown)
    working.push(
      row(
        "from top",
        `${grouped(geometry?.pageBytes ?? 0n)} - ${grouped(offset)} = ${grouped(distance)}, since the segment grows down`,
      ),
    );
  if (growsDown ? distance > limit : distance >= limit)
    return fault(
      `${grouped(distance)} is ${growsDown ? "more than" : "not below"} the limit of ${grouped(limit)}`,
    );
  const physical = growsDown ? base - distance : base + distance;
  const inCache = cache && splitForCache(physical, cache, style);
  working.push(
    row("check", `${grouped(distance)} ${growsDown ? "≤" : "<"} ${grouped(limit)}, the limit`),
    row(
      "physical",
      `${grouped(base)} ${growsDown ? "-" : "+"} ${grouped(distance)} = ${grouped(physical)} = ${hex(physical, 1)}`,
    ),
    ...(inCache?.working ?? []),
    "",
  );
  return { json: { ...known, fault: false, physical, cache: inCache?.cache }, working };
}
