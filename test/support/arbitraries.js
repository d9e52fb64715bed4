import fc from "fast-check";
import { POLICY_NAMES } from "../../src/replacement/policies.js";

/** `FUZZ=50 FUZZ_SEED=7 npm test` runs every seeded property fifty times as long, on other cases. */
export function seeded(runs) {
  return { seed: Number(process.env.FUZZ_SEED ?? 1), numRuns: runs * Number(process.env.FUZZ ?? 1) };
}

/** Every cache at once, each small enough to lose entries. */
export const EVERY_CACHE = {
  tlb: "2x2",
  itlb: "1x2",
  tlb2: "2x4",
  walkCache: 2,
  icache: "2x1x16",
  cache: "4x2x16",
  cache2: "4x4x16",
  cache3: "16x2x16",
};

const sometimes = (arbitrary) =>
  fc.oneof({ weight: 2, arbitrary: fc.constant(undefined) }, { weight: 1, arbitrary });

/** They have the line of the first level, if there is one. */
function levelsBeside(cache, names) {
  const line = cache?.split("x")[2];
  const shapes = { icache: `2x2x${line}`, cache2: `4x3x${line}`, cache3: `16x4x${line}` };
  return Object.fromEntries(line ? names.map((name) => [name, shapes[name]]) : []);
}

function maySoftwareWalk({ tlb, nested, kpti, asid }) {
  return /x[34]/.test(tlb) && nested === "off" && (asid || !kpti);
}

/** Small and awkward machines of every kind, with settings that agree with each other. */
export const machines = fc
  .record({
    frames: fc.constantFrom(4, 4, 5, 6, 8, 16, 64),
    policy: fc.constantFrom(
      ...POLICY_NAMES.filter((name) => name !== "opt"),
      "clock:load=0",
      "wsclock:window=20",
    ),
    table: fc.constantFrom("two-level", "two-level", "flat", "inverted", "pae", "sv32", "sv39", "x86-64"),
    hugePages: fc.constantFrom(0, 0, 2),
    zeroPage: sometimes(fc.constant(true)),
    aslr: sometimes(fc.constant(true)),
    itlb: sometimes(fc.constantFrom("1x1", "2x2")),
    tlb2: sometimes(fc.constantFrom("1x2", "8x4")),
    walkCache: sometimes(fc.constantFrom(1, 8)),
    cache: sometimes(fc.constantFrom("1x1x4", "4x2x16", "64x8x64", "2x3x4096")),
    moreCaches: fc.constantFrom([], [], ["icache"], ["cache2"], ["icache", "cache2", "cache3"]),
    nested: fc.oneof(
      { weight: 7, arbitrary: fc.constant("off") },
      { weight: 1, arbitrary: fc.constantFrom(2, 4) },
    ),
    kpti: fc.oneof({ weight: 5, arbitrary: fc.constant(false) }, { weight: 1, arbitrary: fc.constant(true) }),
    anchors: fc.constantFrom(1, 3, "auto"),
    tableFrames: fc.constantFrom("off", 4, 6),
    walker: fc.constantFrom("hardware", "hardware", "software"),
    tlb: fc.constantFrom("16x4", "1x3", "2x4", "1x1", "4x2", "off"),
    tlbPolicy: fc.constantFrom("lru", "fifo", "random"),
    asid: fc.boolean(),
    asidTags: fc.constantFrom(1, 2, 64),
    quantum: fc.constantFrom(1, 3000, 50_000, 1_000_000),
    timing: fc.constantFrom(
      "ssd",
      "disk=2500",
      "disk=0,trap=0,switch=0",
      "execute=0,tlb=0,track=3,disk=9000",
    ),
    seed: fc.nat(100),
    daemon: sometimes(fc.constant("1:1")),
    prepage: sometimes(fc.constantFrom(1, 4)),
    allocation: sometimes(fc.constantFrom("equal", "proportional", "priority")),
    replacement: sometimes(fc.constantFrom("global", "local")),
    loadControl: sometimes(fc.constant(true)),
  })
  .map(({ moreCaches, ...settings }) => ({
    ...settings,
    ...levelsBeside(settings.cache, moreCaches),
    nested: settings.table === "inverted" ? "off" : settings.nested,
    // A suspended process waits a hundred ticks for its turn.
    quantum: settings.loadControl ? Math.min(settings.quantum, 3000) : settings.quantum,
    ...(["flat", "inverted"].includes(settings.table) && { tableFrames: "off", hugePages: 0 }),
    walker: maySoftwareWalk(settings) ? settings.walker : "hardware",
  }));
