/** Translates one address on a paged machine: the TLB, then the tables, then the cache. */
import { byteSize, counted, grouped, hex } from "../base/numbers.js";
import type { Style } from "../explain/style.js";
import type { PaperCache } from "./cache.js";
import { type DumpedTables, walkDump } from "./dump-walk.js";
import type { Geometry } from "./geometry.js";
import type { PaperTlb } from "./tlb.js";
import { type AddressAnswer, drawParts, inBases, type Part, row } from "./working.js";

export interface PagedMachine {
  readonly geometry: Geometry;
  /** The frame of each page that is present. */
  readonly table: ReadonlyMap<bigint, bigint> | undefined;
  readonly dumped: DumpedTables | undefined;
  readonly tlb: PaperTlb | undefined;
  readonly cache: PaperCache | undefined;
}

export function translatePaged(
  { geometry, table, dumped, tlb, cache }: PagedMachine,
  given: bigint,
  style: Style,
): AddressAnswer {
  const { levels, levelNames, fields, offsetBits, addressBits, pageBytes } = geometry;
  const virtual = BigInt.asUintN(addressBits, given);
  const split = geometry.split(virtual);
  const page = virtual >> BigInt(offsetBits);
  const offset = virtual % pageBytes;
  const cached = tlb?.lookUp(page);
  const listed = cached === undefined && table ? geometry.walk(virtual, table) : undefined;
  const walked = cached === undefined && dumped ? walkDump(dumped, geometry, virtual) : undefined;
  const frame = cached ?? listed?.frame ?? walked?.frame;
  const physical = frame === undefined ? undefined : frame * pageBytes + offset;

  const outcomeAt = (level: number): string => {
    if (!listed || level >= levels.length || level > listed.levelsPassed) return "";
    if (level === listed.levelsPassed) return "  → not present";
    return level === levels.length - 1 ? `  → frame ${frame}` : "  → the next table";
  };
  const parts = [...levelNames, "offset"].map(
    (name, index): Part => [name, fields[index] ?? 0, split[index] ?? 0n],
  );
  const extension = `${hex(given)} is sign-extended: bits 63 to ${addressBits} copy bit ${addressBits - 1}, and take no part in the walk`;
  const working = [
    ...(given === virtual ? [] : [row("address", extension)]),
    row("virtual", inBases(virtual, addressBits)),
    ...drawParts(parts, style),
    ...parts.map(([name, bits, value], level) => row(name, inBases(value, bits) + outcomeAt(level))),
    "",
  ];
  const json: Record<string, unknown> = { virtual: given, split, page, offset };
  const add = (keys: object, ...lines: string[]): void => {
    Object.assign(json, keys);
    working.push(...lines);
  };
  if (tlb)
    add(
      { tlb: { ...tlb.placeOf(page), hit: cached !== undefined } },
      ...tlbWorking(tlb, page, cached, frame, Boolean(table ?? dumped)),
      "",
    );
  if (dumped) add({ walk: walked?.steps ?? [] }, ...(walked ? [...walked.working, ""] : []));
  if (frame === undefined || physical === undefined) {
    if (table ?? dumped)
      add(
        {
          fault: true,
          frame: null,
          physical: null,
          ...(dumped && { value: null }),
          ...(cache && { cache: null }),
        },
        style.red(`page fault: ${walked?.why ?? `page ${grouped(page)} is not present`}`),
        "",
      );
    return { json, working: () => working };
  }

  add({ fault: false, frame, physical });
  const value = dumped?.dump.byteAt(physical);
  if (dumped) add({ value: value ?? null });
  if (cache) add({ cache: cache.lookUp(physical) });
  const inDump = value === undefined ? "that byte is not in the dump" : `${hex(value, 2)} = ${value}`;
  return {
    json,
    physical,
    working: (physicalBits) => [
      ...working,
      row("physical", inBases(physical, physicalBits)),
      ...drawParts(
        [
          ["frame", physicalBits - offsetBits, frame],
          ["offset", offsetBits, offset],
        ],
        style,
      ),
      ...(dumped ? [row("value", inDump)] : []),
      ...(cache ? ["", ...cache.working(physical, physicalBits, style)] : []),
      "",
    ],
  };
}

/** Also fills the TLB, if it missed and the tables had the page. */
function tlbWorking(
  tlb: PaperTlb,
  page: bigint,
  cached: bigint | undefined,
  frame: bigint | undefined,
  hasTables: boolean,
): string[] {
  const { set, tag } = tlb.placeOf(page);
  const evicted = cached === undefined && frame !== undefined ? tlb.fill(page, frame) : undefined;
  const filled = `; the tables' answer goes in${evicted === undefined ? " a free way" : ` place of tag ${hex(evicted, 1)}, the least recently used`}`;
  const notFilled = hasTables ? "; a fault puts nothing in it" : "; only the tables can say more";
  const afterMiss = frame === undefined ? notFilled : filled;
  return [
    ...(tlb.setBits > 0 ? [row("TLB set", `${inBases(set, tlb.setBits)}, the low bits of the page`)] : []),
    row("TLB tag", inBases(tag, tlb.tagBits)),
    row("TLB", cached === undefined ? `miss${afterMiss}` : `hit  → frame ${hex(cached, 1)} = ${cached}`),
  ];
}

export function sizesInWords(geometry: Geometry, entryBytes: number): string[] {
  const { flat, least, most } = geometry.tableBytes(entryBytes);
  const size = (bytes: bigint): string =>
    bytes < 1024 ? `${bytes} bytes` : `${byteSize(Number(bytes))} (${grouped(bytes)} bytes)`;
  const { addressBits, pages, pageBytes, levels } = geometry;
  return [
    `${addressBits}-bit addresses: ${grouped(pages)} pages of ${byteSize(Number(pageBytes))}, with ${entryBytes}-byte entries`,
    `one flat table takes ${size(flat)}`,
    ...(levels.length > 1
      ? [`${levels.length} levels take ${size(least)} for one page, and ${size(most)} for all of them`]
      : []),
  ];
}

export function tlbBitsInWords({ shape, pageBits, setBits, tagBits }: PaperTlb): string {
  const set = `a TLB of ${counted(shape.sets, "set")} takes ${counted(setBits, "bit")} of the page's number for the set`;
  return `${set}, which leaves ${pageBits} - ${setBits} = ${counted(tagBits, "bit")} for the tag`;
}
