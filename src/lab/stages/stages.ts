/** The lab's stages. Their programs are in `programs/lab`, and docs/lab.md says what each asks. */
import { Random } from "../../base/random.js";
import type { LoadedProgram } from "../../system/programs/program.js";
import type { SettingValues } from "../../system/settings/settings.js";
import type { Statistics } from "../../system/statistics.js";
import { generatedRuns } from "./generated.js";

export interface Par {
  readonly limit: number;
  readonly noun: readonly [one: string, many: string];
  count(statistics: Statistics): number;
  /** What the program does, and so why a right pager needs few. */
  readonly why: string;
}

/** One run. */
export interface Trial {
  /** Several run side by side. The lab's own are given by name, and a teacher's as loaded. */
  readonly programs: readonly (string | LoadedProgram)[];
  /** Beside those in the first program's header. With a `seed` of its own, the run is the same at every seed. */
  readonly settings?: SettingValues;
  /** Tells apart the runs of one generated program, at one seed. */
  readonly variant?: number;
  /** Whether it is held to the stage's par. */
  readonly isScored?: true;
  /** It has accesses that straddle two pages. The handout asks for two pages at once, so a pager may be stuck at one of those. */
  readonly straddles?: true;
  readonly maxInstructions?: number;
}

export interface Stage {
  readonly name: string;
  /** False in stage 1, where `unmap` is not called and nothing has to be given back. */
  readonly needsUnmap: boolean;
  readonly par?: Par;
  readonly trials: readonly Trial[];
}

/** The settings of the trial's run at that seed, beside those in its program's header. */
export function settingsOf({ settings, variant }: Trial, seed: number): SettingValues {
  const varied = variant === undefined ? seed : new Random(seed * 1000 + variant).below(1_000_000_000);
  return { seed: varied, ...settings };
}

const WRITES: Par = {
  limit: 100,
  noun: ["disk write", "disk writes"],
  count: ({ disk }) => disk.writes,
  why: "The program only reads its 24 pages, so each can be had again as it was: from its file, or as zeros. The MMU records which pages have been written.",
};

const FAULTS: Par = {
  limit: 750,
  noun: ["fault", "faults"],
  // Some designs take extra faults on purpose, on pages that are still in their frames.
  count: ({ faults }) => faults.total - faults.minor - faults.cow,
  why: "The program needs about 280 pages, but keeps going back to 32 of them, which all fit. The MMU records which pages have been used. If you look at that already, think about when you clear it, and how you choose among equals.",
};

const COPIES: Par = {
  limit: 100,
  noun: ["copy or disk write", "copies and disk writes"],
  // A page can be copied by way of the disk too.
  count: ({ pageCopies, disk }) => pageCopies + disk.writes,
  why: "The program has 40 pages and forks four times, but after each fork only a few pages are written. The rest need no copy.",
};

/** Processes take short turns, and the TLB keeps the entries of those that are not running. */
const TAGGED = { asid: true, quantum: 300_000 };

/** No stage asks a pager to work in fewer than six frames. */
const SMALL_MACHINES: readonly SettingValues[] = [
  { frames: 6 },
  { frames: 7, asid: true },
  { frames: 10 },
  { frames: 6, asid: true },
  { frames: 8, tlb: "off" },
  { frames: 12, asid: true },
  { frames: 24, asid: true },
];

/** Stage N is at index N - 1. */
export const STAGES: readonly Stage[] = [
  {
    name: "map",
    needsUnmap: false,
    trials: [
      { programs: ["lab-touch"] },
      { programs: ["lab-file"] },
      ...generatedRuns(["lab-random-1"], [], { fixed: 2, varied: 1 }),
    ],
  },
  {
    name: "free",
    needsUnmap: true,
    trials: [
      { programs: ["lab-unmap"] },
      { programs: ["lab-reuse"] },
      ...generatedRuns(["lab-random-2"], [], { fixed: 2, varied: 1 }),
    ],
  },
  {
    name: "swap",
    needsUnmap: true,
    trials: [
      { programs: ["lab-swap"] },
      { programs: ["lab-swap", "lab-swap"], settings: { ...TAGGED, frames: 10 } },
      ...generatedRuns(["lab-random-3", "lab-random-3"], SMALL_MACHINES, { fixed: 4, varied: 2 }),
    ],
  },
  {
    name: "dirty",
    needsUnmap: true,
    par: WRITES,
    trials: [
      { programs: ["lab-dirty"] },
      { programs: ["lab-clean"], isScored: true },
      { programs: ["lab-zeros"], isScored: true },
      ...generatedRuns(["lab-random-3"], [], { fixed: 3, varied: 1 }),
    ],
  },
  {
    name: "accessed",
    needsUnmap: true,
    par: FAULTS,
    trials: [
      { programs: ["lab-dirty"], settings: { frames: 11 } },
      { programs: ["lab-hot"], isScored: true },
      ...generatedRuns(["lab-random-3", "lab-random-3"], [{ frames: 8, tlb: "off" }], {
        fixed: 2,
        varied: 1,
      }),
    ],
  },
  {
    name: "fork",
    needsUnmap: true,
    par: COPIES,
    trials: [
      { programs: ["lab-fork"], isScored: true },
      { programs: ["lab-orphan"] },
      { programs: ["lab-family"] },
      { programs: ["lab-family"], settings: { ...TAGGED, frames: 16 } },
      { programs: ["lab-crowd"] },
      { programs: ["lab-interrupted"] },
      ...generatedRuns(["lab-random-6"], SMALL_MACHINES, { fixed: 14, varied: 4 }),
    ],
  },
  {
    name: "files",
    needsUnmap: true,
    trials: [
      { programs: ["lab-mapped"] },
      { programs: ["lab-shared"] },
      { programs: ["lab-shared"], settings: { ...TAGGED, frames: 32 } },
      { programs: ["lab-sparse"] },
      ...generatedRuns(["lab-random-7"], SMALL_MACHINES, { fixed: 14, varied: 4 }),
    ],
  },
  {
    name: "protect",
    needsUnmap: true,
    trials: [
      { programs: ["lab-protect"] },
      ...generatedRuns(["lab-random-8"], SMALL_MACHINES, { fixed: 14, varied: 4 }),
    ],
  },
];

/** The last stage runs only where a course or `--stage` asks for it. */
export const USUAL_STAGES = STAGES.slice(0, -1);
