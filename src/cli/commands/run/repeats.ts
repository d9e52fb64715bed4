import { pageOf } from "../../../base/page.js";
import type { StoryLine } from "../../../explain/narrator.js";
import { USER_END_PAGE } from "../../../kernel/records/abi.js";
import { type MachineEvent, threadOf } from "../../../kernel/records/events.js";
import { memoryUsage } from "../../../system/inspection/frames.js";
import { programOf } from "../../../system/inspection/threads.js";
import type { System } from "../../../system/system.js";

const SHORT_STORIES_OF_A_SORT = 3;
/** The steps that say where a page came from, and what made room for it. */
const GIST: readonly string[] = ["evict", "zero", "zero-page", "read", "found", "copy", "reuse", "pager"];

/** For a program that asks to be brief: each sort of fault is told whole once, then in short, and then not at all. */
export class Repeats {
  folded = 0;
  private readonly timesSeen = new Map<string, number>();
  /** The threads whose present fault is being told in short. */
  private readonly shortened = new Set<number>();

  constructor(private readonly system: System) {}

  /** Hears every event. Says whether it is a fault that is folded. */
  folds(event: MachineEvent): boolean {
    if (event.type !== "fault") return false;
    const sort = `${event.place} ${event.kind} ${memoryUsage(this.system).freeFrames > 0}`;
    // Every program begins by fetching its code, and many by reading their arguments.
    const isPreamble =
      event.address === programOf(this.system, event.pid)?.executable.entry ||
      (event.kind === "zeroFill" && pageOf(event.address) === USER_END_PAGE - 1);
    const repeats = this.timesSeen.get(sort) ?? 0;
    this.timesSeen.set(sort, repeats + 1);
    this.shortened.delete(threadOf(event));
    if (event.kind === "fatal" || (repeats === 0 && !isPreamble)) return false;
    const isFolded = repeats > SHORT_STORIES_OF_A_SORT;
    if (isFolded) this.folded++;
    else this.shortened.add(threadOf(event));
    return isFolded;
  }

  keeps(line: StoryLine): boolean {
    const { type, heading } = line;
    if (!this.shortened.has(threadOf(line))) return true;
    if (type === "restart") this.shortened.delete(threadOf(line));
    return type === "signal" || (type === "fault" ? heading : GIST.includes(type));
  }
}
