/** The lab's stages. Their programs are in `programs/lab`, and docs/lab.md says what each asks. */
import type { SettingValues } from "../../system/settings/settings.js";
import type { Statistics } from "../../system/statistics.js";

export interface Par {
  readonly limit: number;
  readonly noun: readonly [one: string, many: string];
  count(statistics: Statistics): number;
  /** What the program does, and so why a right pager needs few. */
  readonly why: string;
}

/** One run. */
export interface Trial {
  /** Several run side by side. */
  readonly programs: readonly string[];
  /** Beside those in the first program's header. */
  readonly settings?: SettingValues;
  readonly par?: Par;
}

export interface Stage {
  readonly number: number;
  readonly name: string;
  readonly trials: readonly Trial[];
}

const WRITES: Par = {
  limit: 100,
  noun: ["disk write", "disk writes"],
  count: ({ disk }) => disk.writes,
  why: "The program only reads its 24 pages of data, so each is already on the disk when it is evicted. The MMU records which pages have been written.",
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

export const STAGES: readonly Stage[] = [
  { number: 1, name: "map", trials: [{ programs: ["lab-touch"] }, { programs: ["lab-file"] }] },
  { number: 2, name: "free", trials: [{ programs: ["lab-unmap"] }, { programs: ["lab-reuse"] }] },
  {
    number: 3,
    name: "swap",
    trials: [
      { programs: ["lab-swap"] },
      { programs: ["lab-swap", "lab-swap"], settings: { ...TAGGED, frames: 10 } },
    ],
  },
  {
    number: 4,
    name: "dirty",
    trials: [{ programs: ["lab-dirty"] }, { programs: ["lab-clean"], par: WRITES }],
  },
  {
    number: 5,
    name: "accessed",
    trials: [
      { programs: ["lab-dirty"], settings: { frames: 11 } },
      { programs: ["lab-hot"], par: FAULTS },
    ],
  },
  {
    number: 6,
    name: "fork",
    trials: [
      { programs: ["lab-fork"], par: COPIES },
      { programs: ["lab-orphan"] },
      { programs: ["lab-family"] },
      { programs: ["lab-family"], settings: { ...TAGGED, frames: 16 } },
    ],
  },
  {
    number: 7,
    name: "files",
    trials: [
      { programs: ["lab-mapped"] },
      { programs: ["lab-shared"] },
      { programs: ["lab-shared"], settings: { ...TAGGED, frames: 32 } },
    ],
  },
];
