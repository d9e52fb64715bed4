/** The picture's middle column. */
import { pageOf } from "../../base/page.js";
import { ACCESSED, DIRTY, frameOf, isPresent } from "../../hardware/mmu/entry.js";
import { commonEntry } from "../../system/inspection/entries.js";
import {
  type FrameView,
  hugeFrames,
  memoryUsage,
  reservedFrames,
  zeroPageFrame,
} from "../../system/inspection/frames.js";
import { hasSpace } from "../../system/inspection/spaces.js";
import type { System } from "../../system/system.js";
import { glimpseOf } from "./glimpse.js";
import { partingIn, type Recent } from "./recent.js";

const HUGE_FRAMES_SHOWN = 24;

export interface FrameRow {
  readonly number: number;
  /** Null if it is free, or huge. */
  readonly contents: FrameView | null;
  /** Which of A and D the kernel has noted for the frame, although none of its entries has that bit. */
  readonly notedBits: readonly ("A" | "D")[];
  readonly pids: readonly number[];
  readonly glimpse: string;
  /** What the checker of a pager finds wrong with it. */
  readonly trouble: string;
  readonly isBeingWrittenOut: boolean;
  readonly isHuge: boolean;
  readonly underHand: boolean;
}

const EMPTY = {
  contents: null,
  notedBits: [],
  pids: [],
  glimpse: "",
  trouble: "",
  isBeingWrittenOut: false,
  isHuge: false,
  underHand: false,
} as const;

/** Frames `first` to `end - 1`, and then the huge ones and the zero page. */
export function framesOf(
  system: System,
  inUse: readonly FrameView[],
  first: number,
  end: number,
  recent: Recent,
): FrameRow[] {
  const reserved = reservedFrames(system);
  const rows: FrameRow[] = [];
  for (let number = first; number < end; number++) {
    const contents = inUse.find(({ frame }) => frame === number);
    if (contents) rows.push(rowOf(system, contents, recent));
    else rows.push({ ...EMPTY, number, isBeingWrittenOut: reserved.has(number) });
  }
  for (const { frame, pids, isTouched } of hugeFrames(system).slice(0, HUGE_FRAMES_SHOWN)) {
    const reservation = pids.length > 0 ? "reserved" : "";
    const glimpse = isTouched ? glimpseOf(system.machine.ram.frame(frame)) : reservation;
    rows.push({ ...EMPTY, number: frame, pids, glimpse, isHuge: true });
  }
  const zeroPage = zeroPageFrame(system);
  if (zeroPage !== undefined) rows.push({ ...EMPTY, number: zeroPage, glimpse: "shared zeros" });
  return rows;
}

function rowOf(system: System, contents: FrameView, recent: Recent): FrameRow {
  const { frame: number, page, policyState, underHand } = contents;
  const { frames, framesEverUsed } = memoryUsage(system);
  const users = entriesLeadingTo(system, contents);
  const inEntries = users.reduce((bits, { entry }) => bits | entry, 0);
  const notedBits: ("A" | "D")[] = [];
  if (contents.accessed && !(inEntries & ACCESSED)) notedBits.push("A");
  if (contents.dirty && !(inEntries & DIRTY)) notedBits.push("D");
  // A page of a file has to look as it does in the file.
  const parting = page.kind === "file" ? undefined : partingIn(recent, page.mappings);
  return {
    ...EMPTY,
    number,
    contents,
    notedBits,
    pids: [...new Set(users.map(({ pid }) => pid))],
    glimpse: glimpseOf(system.machine.ram.frame(number), parting),
    trouble: system.setup.foreignMemory && users.length > 0 ? policyState : "",
    // Until a page has had to go, or is about to, the hand is only a distraction.
    underHand: underHand && (number > 0 || framesEverUsed === frames),
  };
}

/** A finding can stop a pager halfway through its work. The reverse map is then behind the tables, so they are asked too. */
function entriesLeadingTo(system: System, { frame, page }: FrameView): { pid: number; entry: number }[] {
  return page.mappings.flatMap(({ pid, address }) => {
    const entry = hasSpace(system, pid) ? commonEntry(system, pid, pageOf(address)) : 0;
    return isPresent(entry) && frameOf(entry) === frame ? { pid, entry } : [];
  });
}
