/** Every setting of the simulated machine. Flags, program headers, links and the web form all read this table. */
import { InputError, withName } from "../../base/input-error.js";
import { grouped } from "../../base/numbers.js";
import { alignUp } from "../../base/page.js";
import { didYouMean } from "../../base/suggest.js";
import { quote } from "../../base/text.js";
import { CACHE_NAMES } from "../../hardware/caches/cache.js";
import { MAX_FRAMES } from "../../hardware/fast/shortcuts.js";
import { TLB_POLICIES } from "../../hardware/mmu/tlb.js";
import { modeFor, TABLE_KINDS } from "../../hardware/modes/modes.js";
import { PAGES_PER_INSTRUCTION } from "../../kernel/memory/pins.js";
import { ALLOCATIONS } from "../../kernel/records/options.js";
import { POLICY_NAMES, parsePolicy } from "../../replacement/policies.js";
import type { PolicyChoice } from "../../replacement/policy.js";
import { PROCESSOR_NAMES, PROCESSORS } from "./processors.js";
import * as values from "./values.js";

export interface Setting<T = unknown> {
  readonly group: "Memory" | "MMU" | "Time" | "Pressure";
  /** What stands for its value in help. A switch has none. */
  readonly placeholder: string | undefined;
  readonly usual: string;
  readonly help: string;
  readonly parse: values.Parser<T>;
  /** Its values, if they can be listed. */
  readonly choices?: readonly string[];
}

function setting<T>(
  group: Setting["group"],
  placeholder: string,
  usual: string,
  help: string,
  parse: values.Parser<T>,
): Setting<T> {
  return { group, placeholder, usual, help, parse };
}

function choice<const Names extends readonly string[]>(
  group: Setting["group"],
  choices: Names,
  usual: Names[number],
  help: string,
): Setting<Names[number]> {
  return { ...setting(group, "KIND", usual, help, values.oneOf(choices)), choices };
}

function toggle(group: Setting["group"], help: string): Setting<boolean> {
  return { group, placeholder: undefined, usual: "off", help, parse: values.onOrOff };
}

const { wholeNumber, orOff } = values;

const policy: values.Parser<PolicyChoice> = (value) => {
  if (typeof value === "object" && value !== null && "create" in value) return value as PolicyChoice;
  return withName("is not valid:", () => parsePolicy(String(value)));
};

const anchors: values.Parser<number | undefined> = (value) =>
  value === "auto" ? undefined : wholeNumber(1, 2 ** 20)(value);

// biome-ignore format: one setting a line
export const SETTINGS = {
  frames: setting("Memory", "N", "1024", "frames for user pages and the page cache", wholeNumber(4, MAX_FRAMES)),
  policy: setting("Memory", "NAME", "clock", `page replacement: ${POLICY_NAMES.join(", ")}`, policy),
  swapPages: setting("Memory", "N", "65536", "slots in the swap area", wholeNumber(0, 2 ** 19)),
  storePages: setting("Memory", "N", "65536", "room for files, in pages", wholeNumber(0, 2 ** 18)),
  maxProcesses: setting("Memory", "N", "256", "fork fails beyond this many processes", wholeNumber(1, 512)),
  hugePages: setting("Memory", "N", "0", "a pool of large pages beside the frames, for MAP_HUGETLB", orOff(wholeNumber(0, 512), 0)),
  zeroPage: toggle("Memory", "as on Linux, pages that have only been read share one frame of zeros"),
  aslr: toggle("Memory", "the stack, the heap and mappings start at places that --seed chooses"),
  cpu: choice("MMU", PROCESSOR_NAMES, "none", "the TLBs and caches of a real processor; other flags win"),
  table: choice("MMU", TABLE_KINDS, "two-level", "the page tables"),
  walker: choice("MMU", ["hardware", "software"], "hardware", "who answers a TLB miss"),
  tlb: setting("MMU", "SETSxWAYS", "16x4", "the TLB's shape, or off", values.tlbShape),
  itlb: setting("MMU", "SETSxWAYS", "off", "a TLB of their own for fetches", values.tlbShape),
  tlb2: setting("MMU", "SETSxWAYS", "off", "a second-level TLB", values.tlbShape),
  walkCache: setting("MMU", "N", "0", "the walker keeps this many entries that point at tables", orOff(wholeNumber(0, 2048), 0)),
  cache: setting("MMU", "SETSxWAYSxLINE", "off", "a cache for fetches, data and walks", values.cacheShape),
  icache: setting("MMU", "SETSxWAYSxLINE", "off", "a cache of their own for fetches", values.cacheShape),
  cache2: setting("MMU", "SETSxWAYSxLINE", "off", "a second level of cache", values.cacheShape),
  cache3: setting("MMU", "SETSxWAYSxLINE", "off", "a third level of cache", values.cacheShape),
  nested: setting("MMU", "N", "off", "run as a guest, under a host's table of 2 to 4 levels", values.hostLevels),
  kpti: toggle("MMU", "load CR3 at each entry to the kernel, and at each return"),
  tlbPolicy: choice("MMU", TLB_POLICIES, "lru", "which way of a set is replaced"),
  asid: toggle("MMU", "tag TLB entries by address space, so that a switch need not flush"),
  asidTags: setting("MMU", "N", "64", "how many tags there are", wholeNumber(1, 1024)),
  anchors: setting("MMU", "N", "auto", "hash anchors of the inverted table; auto is one for each frame", anchors),
  tableFrames: setting("MMU", "N", "off", "page out tables of the last level beyond this many", orOff(wholeNumber(4, 2 ** 15), Infinity)),
  classifyMisses: toggle("MMU", "split TLB misses into compulsory, capacity, conflict and flush (slow)"),
  timing: setting("Time", "COSTS", "ssd", "ssd, hdd, or key=cycles,... for execute, tlb, tlb2, icache, cache, cache2, cache3, memory, track, trap, switch, zero, copy, disk", values.timing),
  quantum: setting("Time", "CYCLES", "1000000", "the period of the timer", wholeNumber(1, 1e15)),
  seed: setting("Time", "N", "1", "for every random choice", wholeNumber(0, 2 ** 32 - 1)),
  daemon: setting("Pressure", "LOW:HIGH", "off", "when fewer than LOW frames are free, evict until HIGH are", values.watermarks),
  prepage: setting("Pressure", "N", "0", "on a fault that reads the disk, read up to N more pages", orOff(wholeNumber(0, 1024), 0)),
  replacement: choice("Pressure", ["auto", "global", "local"], "auto", "whose pages a fault may evict; auto is local if there is an allocation"),
  allocation: choice("Pressure", ALLOCATIONS, "none", "how frames are shared out among processes"),
  minFrames: setting("Pressure", "N", "3", "the least that an allocation gives a process", wholeNumber(1, MAX_FRAMES)),
  loadControl: toggle("Pressure", "suspend processes until the working sets fit"),
  workingSet: setting("Pressure", "N", "10000", "the working set's window, in instructions, for load control and the page's chart", wholeNumber(1, 1e15)),
} as const;

export type SettingKey = keyof typeof SETTINGS;
export const SETTING_KEYS = Object.keys(SETTINGS) as SettingKey[];

/** As given. A setting that is left out has its usual value. */
export type SettingValues = { readonly [Key in SettingKey]?: unknown };

/** Parsed and checked. */
export type Settings = { readonly [Key in SettingKey]: ReturnType<(typeof SETTINGS)[Key]["parse"]> };

export function flagOf(key: string): string {
  return `--${key.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`)}`;
}

/** What a form or a table calls the setting: its flag, without the dashes in front. */
export function labelOf(key: string): string {
  return flagOf(key).slice("--".length);
}

export function parseSetting<Key extends SettingKey>(key: Key, value: unknown): Settings[Key] {
  return withName(flagOf(key), () => SETTINGS[key].parse(value)) as Settings[Key];
}

/** Later layers win. Timings are laid over one another key by key. */
export function resolveSettings(...given: readonly SettingValues[]): Settings {
  const layers = withProcessor(given);
  for (const key of layers.flatMap((layer) => Object.keys(layer))) {
    if (!Object.hasOwn(SETTINGS, key))
      throw new InputError(`there is no setting ${quote(key)}${didYouMean(key, SETTING_KEYS)}`);
  }
  const entries = SETTING_KEYS.map((key) => {
    const choices = [SETTINGS[key].usual, ...layers.map((layer) => layer[key])].filter(
      (value) => value !== undefined,
    );
    return [
      key,
      parseSetting(key, key === "timing" ? choices.map(values.timingText).join(",") : choices.at(-1)),
    ];
  });
  const settings = Object.freeze(Object.fromEntries(entries)) as Settings;
  const conflict = conflictIn(settings);
  if (conflict) throw new InputError(conflict);
  return settings;
}

/** `--cpu` stands for other settings. They come just under the layer that names it. */
function withProcessor(layers: readonly SettingValues[]): readonly SettingValues[] {
  const at = layers.findLastIndex(({ cpu }) => cpu !== undefined);
  const name = parseSetting("cpu", layers[at]?.cpu ?? "none");
  return name === "none" ? layers : layers.toSpliced(at, 0, PROCESSORS[name]);
}

/** The frames, and after them the huge pages, each on a boundary of its own size, and last the zero page. */
export function framesInRam(settings: Settings): number {
  const { frames, hugePages, zeroPage } = settings;
  const size = 2 ** (modeFor(settings).directory?.shift ?? 0);
  const withHugePages = hugePages === 0 ? frames : alignUp(frames, size) + hugePages * size;
  return zeroPage ? withHugePages + 1 : withHugePages;
}

function conflictIn(settings: Settings): string | undefined {
  const { walker, tlb, table, tableFrames, daemon, frames, hugePages } = settings;
  const hasDirectory = modeFor(settings).directory !== undefined;
  if (hugePages > 0 && !hasDirectory)
    return `--huge-pages are mapped by entries of a directory, and --table ${table} has none`;
  if (framesInRam(settings) > MAX_FRAMES)
    return `--frames and ${hugePages > 0 ? "--huge-pages" : "--zero-page"} come to ${grouped(framesInRam(settings))} frames, and the limit is ${grouped(MAX_FRAMES)}, which is 1 GiB`;
  if (walker === "software" && tlb.ways < PAGES_PER_INSTRUCTION) {
    return "--walker software needs a --tlb of at least 3 ways: an instruction restarts after each miss, and can need three entries in one set";
  }
  if (tableFrames < Infinity && !hasDirectory) {
    return `--table-frames pages out second-level tables, and --table ${table} has none`;
  }
  if (daemon && daemon.high + PAGES_PER_INSTRUCTION > frames) {
    return `--daemon would keep ${daemon.high} of the ${frames} frames free, but an instruction can need 3`;
  }
  return conflictInCaches(settings) ?? conflictInWalks(settings);
}

function conflictInCaches(settings: Settings): string | undefined {
  const { cache, icache, cache2, cache3, timing, cpu } = settings;
  const remark = cpu === "none" ? "" : `. Levels that are not given come from --cpu ${cpu}`;
  if (cache2 && !cache) return `--cache2 is looked up after a miss in --cache, which is off${remark}`;
  if (cache3 && !cache2) return `--cache3 is looked up after a miss in --cache2, which is off${remark}`;
  const levels = CACHE_NAMES.filter((name) => settings[name]);
  if (new Set(levels.map((name) => settings[name]?.line)).size > 1) {
    const lines = levels.map((name) => `${flagOf(name)} has ${settings[name]?.line}`);
    return `the caches pass whole lines to each other, so all need the same bytes in a line, but ${lines.join(", ")}${remark}`;
  }
  const forFetches = icache ? "icache" : "cache";
  if (levels.length > 0 && timing.execute + timing[forFetches] === 0)
    return `with --${forFetches}, --timing needs execute or ${forFetches} above 0, or time would stand still`;
  return undefined;
}

function conflictInWalks({ nested, walker, table, kpti, asid }: Settings): string | undefined {
  if (nested > 0 && walker === "software")
    return "--nested needs the hardware walker: under --walker software the guest's kernel walks, and it cannot see the host's table";
  if (nested > 0 && table === "inverted")
    return "--nested walks the host's table once for each level of the guest's, and --table inverted has no levels";
  if (kpti && walker === "software" && !asid)
    return "--kpti with --walker software needs --asid: the return from each refill would empty the TLB, and no instruction could run";
  return undefined;
}
