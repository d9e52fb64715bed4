/** The shapes of settings' values. Each accepts what a flag would say, and its natural JavaScript form. */
import * as v from "valibot";
import { InputError, withName } from "../../base/input-error.js";
import { grouped, parseInteger } from "../../base/numbers.js";
import { didYouMean } from "../../base/suggest.js";
import { quote } from "../../base/text.js";
import type { CacheShape } from "../../hardware/caches/cache.js";
import { MAX_TLB_ENTRIES } from "../../hardware/fast/shortcuts.js";
import type { TlbShape } from "../../hardware/mmu/tlb.js";
import type { Timing } from "../../hardware/timing.js";

/** Throws an `InputError` whose message follows the setting's name: "must be …". */
export type Parser<T> = (value: unknown) => T;

function checked<T>(
  schema: v.GenericSchema<unknown, T>,
  wanted: string,
  hint = (_: string) => "",
): Parser<T> {
  return (value) => {
    const result = v.safeParse(schema, value);
    if (result.success) return result.output;
    throw new InputError(`must be ${wanted}, not ${quote(String(value))}${hint(String(value))}`);
  };
}

/** Puts the name in front of the parser's complaint. */
export function named<T>(name: string, parse: Parser<T>): Parser<T> {
  return (value) => withName(name, () => parse(value));
}

export function wholeNumber(least: number, most: number): Parser<number> {
  const number = v.union([v.number(), v.pipe(v.string(), v.transform(parseInteger), v.number())]);
  const schema = v.pipe(number, v.integer(), v.minValue(least), v.maxValue(most));
  return checked(schema, `a whole number from ${grouped(least)} to ${grouped(most)}`);
}

export function oneOf<const Names extends readonly string[]>(names: Names): Parser<Names[number]> {
  const schema = v.pipe(v.string(), v.trim(), v.toLowerCase(), v.picklist(names));
  return checked(schema, `${names.slice(0, -1).join(", ")} or ${names.at(-1)}`, (word) =>
    didYouMean(word, names),
  );
}

export const onOrOff: Parser<boolean> = (value) =>
  typeof value === "boolean" ? value : oneOf(["on", "off"])(value) === "on";

export function orOff<T, Off>(parse: Parser<T>, off: Off): Parser<T | Off> {
  return (value) => (value === false || /^off$/i.test(String(value)) ? off : parse(value));
}

export const tlbShape: Parser<TlbShape> = orOff(
  (value) => {
    const [, sets = 0, ways = 0] = /^(\d+)\s*[x×]\s*(\d+)$/i.exec(String(value).trim())?.map(Number) ?? [];
    if (sets === 0 || ways === 0)
      throw new InputError(`must be SETSxWAYS, such as 16x4, or off, not ${quote(String(value))}`);
    if (sets * ways > MAX_TLB_ENTRIES)
      throw new InputError(
        `may have at most ${grouped(MAX_TLB_ENTRIES)} entries, not ${quote(String(value))}`,
      );
    if (sets & (sets - 1)) throw new InputError(`must have a power of two for its sets, not ${sets}`);
    return { sets, ways };
  },
  { sets: 1, ways: 0 },
);

const MAX_CACHE = { lines: 2 ** 18, ways: 1024 };

/** On paper a line may be shorter than a word. */
export function cacheShape(value: unknown, shortestLine = 4): CacheShape | null {
  if (value === false || /^off$/i.test(String(value))) return null;
  const [, sets = 0, ways = 0, line = 0] =
    /^(\d+)\s*[x×]\s*(\d+)\s*[x×]\s*(\d+)$/i.exec(String(value).trim())?.map(Number) ?? [];
  if (sets * ways * line === 0)
    throw new InputError(`must be SETSxWAYSxLINE, such as 64x8x64, or off, not ${quote(String(value))}`);
  if (sets * ways > MAX_CACHE.lines || ways > MAX_CACHE.ways)
    throw new InputError(
      `may have at most ${grouped(MAX_CACHE.lines)} lines and ${grouped(MAX_CACHE.ways)} ways, not ${quote(String(value))}`,
    );
  if (sets & (sets - 1)) throw new InputError(`must have a power of two for its sets, not ${sets}`);
  if (line < shortestLine || line > 4096 || line & (line - 1))
    throw new InputError(
      `must have a power of two from ${shortestLine} to 4,096 for the bytes in a line, not ${line}`,
    );
  return { sets, ways, line };
}

/** 0 is off, as it is for the other settings that count something. */
export const hostLevels: Parser<number> = (value) =>
  String(value) === "0" ? 0 : orOff(wholeNumber(2, 4), 0)(value);

export const watermarks: Parser<{ low: number; high: number } | null> = orOff((value) => {
  const [, low = 0, high = 0] = /^(\d+)\s*[,:]\s*(\d+)$/.exec(String(value).trim())?.map(Number) ?? [];
  if (low >= 1 && high >= low) return { low, high };
  throw new InputError(`must be LOW:HIGH with 1 ≤ LOW ≤ HIGH, such as 2:4, not ${quote(String(value))}`);
}, null);

// biome-ignore format: a table
const SSD: Timing = {
  execute: 1, tlb: 1, tlb2: 9, icache: 4, cache: 4, cache2: 8, cache3: 30, memory: 100, track: 0,
  trap: 1000, switch: 1000, zero: 1000, copy: 2000, disk: 40_000,
};

const PRESETS: ReadonlyMap<string, Timing> = new Map([
  ["ssd", SSD],
  ["hdd", { ...SSD, memory: 200, disk: 8_000_000 }],
]);

const MAX_COST = 1e9;

/** `{ memory: 10 }` as a flag would say it. */
export function timingText(value: unknown): string {
  if (typeof value !== "object" || value === null) return String(value);
  return Object.entries(value)
    .map(([key, cycles]) => `${key}=${String(cycles)}`)
    .join(",");
}

/** "hdd,tlb=0": presets and keys, applied from left to right. */
export const timing: Parser<Timing> = (value) => {
  let result = SSD;
  const keys = Object.keys(SSD);
  // A comma before three digits is part of a number.
  for (const item of timingText(value)
    .toLowerCase()
    .split(/,(?!\d{3})/)) {
    const [key = "", cycles, extra] = item.split("=").map((part) => part.trim());
    const preset = cycles === undefined ? PRESETS.get(key) : undefined;
    if (preset) {
      result = preset;
      continue;
    }
    if (cycles === undefined || extra !== undefined) {
      throw new InputError(
        `takes ssd, hdd or key=cycles, not ${quote(item)}${didYouMean(key, PRESETS.keys())}`,
      );
    }
    if (!keys.includes(key))
      throw new InputError(
        `has no key ${quote(key)}${didYouMean(key, keys) || `; the keys are ${keys.join(", ")}`}`,
      );
    const cost = parseInteger(cycles);
    if (cost === undefined || cost > MAX_COST) {
      throw new InputError(
        `${key} must be a whole number of cycles from 0 to ${grouped(MAX_COST)}, not ${quote(cycles)}`,
      );
    }
    result = { ...result, [key]: cost };
  }
  if (result.execute + result.memory === 0)
    throw new InputError("needs execute or memory above 0, or time would stand still");
  return result;
};
