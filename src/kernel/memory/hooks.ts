import type { Process } from "../process/process.js";
import type { KernelEvents } from "../spaces/memory.js";
import type { Frame, Mapping } from "./frame.js";

/** Where `pressure/` plugs in. On the default machine none of these is set. */
export interface Hooks
  extends Pick<KernelEvents, "timerTicked" | "diskFinished" | "suspendInstead" | "workFinished"> {
  /** A fault or an A bit has shown that the page, or the frame, was used. */
  pageUsed?(mapping: Mapping): void;
  frameUsed?(frame: Frame): void;
  pageUnmapped?(mapping: Mapping): void;
  frameEmptied?(frame: Frame): void;
  /** A fault has begun to read the page from the disk. */
  readStarted?(mapping: Mapping): void;
  /** Replaces the usual rule, which is a free frame, or else any victim's. */
  chooseFrame?(process: Process): Frame | undefined;
  /** Whether frames are busy with reads that no process waits for. */
  isReadingAhead?(): boolean;
  /** The kernel is being left with no process on the CPU. */
  nothingRunning?(): void;
}
