import { Unsaved } from "../base/snapshot.js";
import type { Activity } from "./timing.js";

/** Where the debugger and the recorders attach. None of them can change what the machine does, or what it costs. */
export class Probes extends Unsaved {
  /** Keeps every instruction off the fast path, so that the probes below see all of them. */
  everyStep = false;
  /** Keeps only these virtual pages off it. */
  watchedPages: ReadonlySet<number> = new Set();
  /** And these frames, through whichever page they are reached. */
  watchedFrames: ReadonlySet<number> = new Set();
  /** An activity begins. */
  onActivity: ((activity: Activity) => void) | undefined;
  /** A translation has ended, in a physical address or a trap. The MMU's registers describe it. */
  onTranslation: (() => void) | undefined;
  /** From now on, accesses to that page may take the fast path, and then are not told as translations. */
  onShortcut: ((page: number) => void) | undefined;
  /** Whether anyone has to see each walk, which keeps TLB misses off the fast path. */
  seesWalks = (): boolean => false;
  /** Asked before an instruction is fetched. */
  breaksHere: (() => boolean) | undefined;
  /** Ends `run` before the next activity. */
  stopRequested = false;
  /** Ends it once the machine has taken this many traps. */
  trapLimit = Infinity;
  /** A rough measure of the host's work so far, in steps. At the limit, `run` returns "pause". */
  effort = 0;
  effortLimit = Infinity;

  watches(page: number, frame: number): boolean {
    const { watchedPages, watchedFrames } = this;
    return watchedPages.size + watchedFrames.size > 0 && (watchedPages.has(page) || watchedFrames.has(frame));
  }
}
