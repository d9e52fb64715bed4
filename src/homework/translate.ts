/** `translate`, from the text of its flags to its solution. */
import { InputError } from "../base/input-error.js";
import { type Base, counted, grouped, hex, parseBase } from "../base/numbers.js";
import { parseUnambiguous } from "../explain/entries/input.js";
import type { Style } from "../explain/style.js";
import { flagOf } from "../system/settings/settings.js";
import { cacheShape, oneOf, tlbShape, wholeNumber } from "../system/settings/values.js";
import { PaperCache } from "./cache.js";
import type { DumpedTables } from "./dump-walk.js";
import { type FlagReader, type Flags, flagReader } from "./flags.js";
import { Geometry } from "./geometry.js";
import { sizesInWords, tlbBitsInWords, translatePaged } from "./paging.js";
import { parseAddresses } from "./reading/addresses.js";
import { Dump, ENDIANS } from "./reading/dump.js";
import { type EntryFields, parseEntryFormat, usualFormat } from "./reading/entry-format.js";
import { parseTable } from "./reading/page-table.js";
import { parseSegmentAddresses, parseSegments } from "./reading/segments.js";
import { parseCacheEntries, parseTlbEntries } from "./reading/sets.js";
import type { Reading } from "./reading/tables/table.js";
import { remarksOnTables } from "./remarks.js";
import { translateSegmented } from "./segments.js";
import { PaperTlb } from "./tlb.js";
import { type AddressAnswer, bitsIn, exactJson, type Solution } from "./working.js";

type Key =
  | "fields"
  | "entryBytes"
  | "base"
  | "table"
  | "tlb"
  | "tlbEntries"
  | "cache"
  | "cacheEntries"
  | "physicalBits"
  | "memory"
  | "root"
  | "rootFrame"
  | "entry"
  | "endian"
  | "segments";

/** Where a flag names a file, this has the file's text. */
export type TranslateFlags = Flags<Key>;

// biome-ignore format: a table
const CONFLICTS: readonly (readonly [Key, Key])[] = [
  ["segments", "table"], ["segments", "memory"], ["segments", "tlb"], ["table", "memory"], ["root", "rootFrame"],
];
// biome-ignore format: a table
const NEEDS: readonly (readonly [Key, Key])[] = [
  ["tlbEntries", "tlb"], ["cacheEntries", "cache"], ["root", "memory"], ["rootFrame", "memory"], ["endian", "memory"],
];
const MAX_PHYSICAL_BITS = 64;

export function solveTranslation(words: readonly string[], flags: TranslateFlags, style: Style): Solution {
  for (const [one, other] of CONFLICTS)
    if (flags[one] !== undefined && flags[other] !== undefined)
      throw new InputError(`give ${flagOf(one)} or ${flagOf(other)}, not both`);
  for (const [one, other] of NEEDS)
    if (flags[one] !== undefined && flags[other] === undefined)
      throw new InputError(`${flagOf(one)} needs ${flagOf(other)}`);
  if (flags.entry !== undefined && (flags.table ?? flags.memory) === undefined)
    throw new InputError("--entry needs --memory or --table");
  const read = flagReader(flags);
  const given = read("fields", Geometry.parse);
  const base = read("base", parseBase);
  const physicalBits = read("physicalBits", wholeNumber(1, MAX_PHYSICAL_BITS));
  const readings = new Map<string, Reading>();
  const readTable: TableReader = (key, parse) => {
    const table = read(key, parse);
    if (table) readings.set(flagOf(key), table.reading);
    return table;
  };
  const cache = cacheFrom(read, readTable, physicalBits, base);
  const segments = readTable("segments", (text) => parseSegments(text, base))?.segments;
  if (segments) {
    if (given && given.levels.length > 1)
      throw new InputError(
        "with --segments, --fields is the bits of the segment's number and of the offset, such as 2,12",
      );
    if (words.length === 0) throw new InputError("give an address to translate, such as 2:100");
    const { addresses, remarks } = parseSegmentAddresses(words, segments, given, base);
    const answers = addresses.map((address) => translateSegmented(segments, address, given, cache, style));
    const values = addresses.map(({ virtual, offset }) => virtual ?? offset);
    return {
      ...together(
        { fields: given?.fields, physicalBits },
        answers,
        physicalWidth(answers, physicalBits, 0, cache),
        [],
      ),
      remarks: [...remarksOnTables(readings, words, values), ...remarks],
    };
  }

  const geometry = given ?? new Geometry([10, 10, 12]);
  const size = read("entryBytes", wholeNumber(1, 1024));
  const named = read("entry", parseEntryFormat);
  const format = named && withSize(named, size);
  const table = readTable("table", (text) => parseTable(text, geometry, base, format));
  const dumped = dumpedTables(
    read,
    geometry,
    base,
    () => format ?? withSize(usualFormat(geometry, size ?? 4), size),
  );
  const shape = read("tlb", tlbShape);
  const tlb = shape?.ways ? new PaperTlb(shape, geometry.addressBits - geometry.offsetBits) : undefined;
  if (tlb) {
    const contents = readTable("tlbEntries", (text) =>
      parseTlbEntries(text, { ...tlb.shape, tagBits: tlb.tagBits }, base),
    );
    for (const [page, frame] of contents?.frames ?? []) tlb.fill(page, frame);
  }
  const { addresses, remarks } = parseAddresses(words, geometry.addressBits, base);
  const entryBytes = (dumped?.format ?? format)?.bytes ?? size ?? 4;
  if (!size && entryBytes !== 4)
    remarks.push(`an entry is taken to have ${counted(entryBytes, "byte")}; --entry-bytes says otherwise`);
  const answers = addresses.map((address) =>
    translatePaged({ geometry, table: table?.frames, dumped, tlb, cache }, address, style),
  );
  const width = physicalWidth(answers, physicalBits, geometry.offsetBits, cache);
  const machine: Record<string, unknown> = {
    fields: geometry.fields,
    pageBytes: geometry.pageBytes,
    entryBytes,
    tableBytes: geometry.tableBytes(entryBytes),
    physicalBits,
  };
  const ending = sizesInWords(geometry, entryBytes);
  if (physicalBits) {
    const frameBits = physicalBits - geometry.offsetBits;
    ending.push(
      `${physicalBits}-bit physical addresses: ${counted(frameBits, "bit")} for the frame, of which there are ${grouped(1n << BigInt(frameBits))}`,
    );
  }
  if (addresses.length === 0 && tlb) {
    Object.assign(machine, { tlb: { setBits: tlb.setBits, tagBits: tlb.tagBits } });
    ending.push(tlbBitsInWords(tlb));
  }
  if (addresses.length === 0 && cache && physicalBits) {
    const { setBits, offsetBits, bitsBelowTag } = cache;
    Object.assign(machine, { cache: { tagBits: physicalBits - bitsBelowTag, setBits, offsetBits } });
    ending.push(cache.bitsInWords(physicalBits));
  }
  return {
    ...together(machine, answers, width, ending),
    remarks: [...remarksOnTables(readings, words, addresses), ...remarks],
  };
}

/** Reads a flag's table, and keeps what was remarked on it. */
type TableReader = <Table extends { reading: Reading }>(
  key: Key,
  parse: (text: string) => Table,
) => Table | undefined;

function cacheFrom(
  read: FlagReader<Key>,
  readTable: TableReader,
  physicalBits: number | undefined,
  base: Base | undefined,
): PaperCache | undefined {
  const shape = read("cache", (text) => cacheShape(text, 1));
  if (!shape) return undefined;
  const cache = new PaperCache(shape);
  const tagBits = (physicalBits ?? MAX_PHYSICAL_BITS) - cache.bitsBelowTag;
  if (tagBits < 0)
    throw new InputError(
      `--physical-bits is ${physicalBits}, but --cache takes ${cache.bitsBelowTag} for the set and the byte in a line`,
    );
  cache.blocks = readTable("cacheEntries", (text) =>
    parseCacheEntries(text, { ...shape, tagBits }, base),
  )?.blocks;
  return cache;
}

/** --physical-bits, or else the fewest that hold every physical address, with a bit for its frame and its tag. */
function physicalWidth(
  answers: readonly AddressAnswer[],
  given: number | undefined,
  offsetBits: number,
  cache: PaperCache | undefined,
): number {
  const highest = answers.reduce((most, { physical = 0n }) => (physical > most ? physical : most), 0n);
  if (given === undefined) return Math.max(bitsIn(highest), offsetBits + 1, (cache?.bitsBelowTag ?? 0) + 1);
  if (given < offsetBits)
    throw new InputError(`--physical-bits is ${given}, but the offset in a page takes ${offsetBits}`);
  if (given < bitsIn(highest))
    throw new InputError(
      `--physical-bits is ${given}, but the physical address ${hex(highest, 1)} has ${bitsIn(highest)} bits`,
    );
  return given;
}

function together(
  machine: object,
  answers: readonly AddressAnswer[],
  physicalBits: number,
  ending: readonly string[],
): Omit<Solution, "remarks"> {
  const each = answers.map(({ json }) => json);
  const json = exactJson({ version: 1, ...machine, ...(each.length > 1 ? { addresses: each } : each[0]) });
  const working = [...answers.flatMap((answer) => answer.working(physicalBits)), ...ending];
  return { json, working: working.at(-1) === "" ? working.slice(0, -1) : working };
}

function dumpedTables(
  read: FlagReader<Key>,
  geometry: Geometry,
  base: Base | undefined,
  formatOfEntries: () => EntryFields,
): DumpedTables | undefined {
  const endian = read("endian", oneOf(ENDIANS));
  const dump = read("memory", (text) => new Dump(text, geometry.pageBytes, base, endian));
  if (!dump) return undefined;
  const frame = read("rootFrame", parseUnambiguous);
  const root = frame === undefined ? read("root", parseUnambiguous) : frame * geometry.pageBytes;
  if (root === undefined)
    throw new InputError(
      `--memory needs --root ADDRESS or --root-frame N, to say where the first table is${dump.mentionOfRoot ? `; its text has "${dump.mentionOfRoot}"` : ""}`,
    );
  return { dump, root, format: formatOfEntries() };
}

/** `size` is --entry-bytes. */
function withSize(format: EntryFields, size: number | undefined): EntryFields {
  const top = Math.max(...[format.valid, format.frame, ...format.others.values()].map(({ high }) => high));
  if (size !== undefined && (top >= 8 * size || size > 8))
    throw new InputError(
      size > 8
        ? "an entry that is read has at most 8 bytes"
        : `an entry of ${counted(size, "byte")} has no bit ${top}; --entry says where its fields are`,
    );
  return { ...format, bytes: size ?? format.bytes };
}
