/** `translate`, from the text of its flags to its solution. */
import { InputError } from "../base/input-error.js";
import { type Base, counted, parseBase } from "../base/numbers.js";
import { parseUnambiguous } from "../explain/entries/input.js";
import type { Style } from "../explain/style.js";
import { flagOf } from "../system/settings/settings.js";
import { cacheShape, oneOf, tlbShape, wholeNumber } from "../system/settings/values.js";
import type { DumpedTables } from "./dump-walk.js";
import { type FlagReader, type Flags, flagReader } from "./flags.js";
import { Geometry } from "./geometry.js";
import { sizesInWords, tlbBitsInWords, translatePaged } from "./paging.js";
import { parseAddresses } from "./reading/addresses.js";
import { Dump, ENDIANS } from "./reading/dump.js";
import { type EntryFormat, parseEntryFormat, usualFormat } from "./reading/entry-format.js";
import { parseTable } from "./reading/page-table.js";
import { parseSegmentAddresses, parseSegments } from "./reading/segments.js";
import { translateSegmented } from "./segments.js";
import { PaperTlb } from "./tlb.js";
import { exactJson, type Solution } from "./working.js";

type Key =
  | "fields"
  | "entryBytes"
  | "base"
  | "table"
  | "tlb"
  | "tlbEntries"
  | "cache"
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
const NEEDS: readonly (readonly [Key, Key])[] = [["tlbEntries", "tlb"], ["root", "memory"], ["rootFrame", "memory"], ["endian", "memory"]];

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
  const cache = read("cache", (text) => cacheShape(text, 1)) ?? undefined;
  const segments = read("segments", (text) => parseSegments(text, base));
  if (segments) {
    if (given && given.levels.length > 1)
      throw new InputError(
        "with --segments, --fields is the bits of the segment's number and of the offset, such as 2,12",
      );
    if (words.length === 0) throw new InputError("give an address to translate, such as 2:100");
    const { addresses, remarks } = parseSegmentAddresses(words, segments, given, base);
    const answers = addresses.map((address) => translateSegmented(segments, address, given, cache, style));
    return together({ fields: given?.fields }, answers, [], remarks);
  }

  const geometry = given ?? new Geometry([10, 10, 12]);
  const size = read("entryBytes", wholeNumber(1, 1024));
  const named = read("entry", parseEntryFormat);
  const format = named && withSize(named, size);
  const table = read("table", (text) => parseTable(text, geometry, base, format));
  const dumped = dumpedTables(
    read,
    geometry,
    base,
    () => format ?? withSize(usualFormat(geometry, size ?? 4), size),
  );
  const shape = read("tlb", tlbShape);
  const tlb = shape?.ways ? new PaperTlb(shape, geometry.addressBits - geometry.offsetBits) : undefined;
  read("tlbEntries", (text) => tlb?.load(text, base));
  const { addresses, remarks } = parseAddresses(words, geometry.addressBits, base);
  const entryBytes = (dumped?.format ?? format)?.bytes ?? size ?? 4;
  if (!size && entryBytes !== 4)
    remarks.push(`an entry is taken to have ${counted(entryBytes, "byte")}; --entry-bytes says otherwise`);
  const tlbAlone = addresses.length === 0 ? tlb : undefined;
  return together(
    {
      fields: geometry.fields,
      pageBytes: geometry.pageBytes,
      entryBytes,
      tableBytes: geometry.tableBytes(entryBytes),
      ...(tlbAlone && { tlb: { setBits: tlbAlone.setBits, tagBits: tlbAlone.tagBits } }),
    },
    addresses.map((address) =>
      translatePaged({ geometry, table: table?.frames, dumped, tlb, cache }, address, style),
    ),
    [...sizesInWords(geometry, entryBytes), ...(tlbAlone ? [tlbBitsInWords(tlbAlone)] : [])],
    [...(table?.remarks ?? []).map((remark) => `--table: ${remark}`), ...remarks],
  );
}

function together(
  machine: object,
  answers: readonly { json: object; working: string[] }[],
  ending: string[],
  remarks: string[],
): Solution {
  const each = answers.map(({ json }) => json);
  const json = exactJson({ version: 1, ...machine, ...(each.length > 1 ? { addresses: each } : each[0]) });
  const working = [...answers.flatMap((answer) => answer.working), ...ending];
  return { json, working: working.at(-1) === "" ? working.slice(0, -1) : working, remarks };
}

function dumpedTables(
  read: FlagReader<Key>,
  geometry: Geometry,
  base: Base | undefined,
  formatOfEntries: () => EntryFormat,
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
function withSize(format: EntryFormat, size: number | undefined): EntryFormat {
  const top = Math.max(...[format.valid, format.frame, ...format.others.values()].map(({ high }) => high));
  if (size !== undefined && (top >= 8 * size || size > 8))
    throw new InputError(
      size > 8
        ? "an entry that is read has at most 8 bytes"
        : `an entry of ${counted(size, "byte")} has no bit ${top}; --entry says where its fields are`,
    );
  return { ...format, bytes: size ?? format.bytes };
}
