import type { Process } from "../process/process.js";
import type { Asleep } from "../process/scheduler.js";
import type { Frame, Mapping } from "./frame.js";

/** Where frames of one size come from: `Allocator` for ordinary pages, and `HugePages` for huge ones. */
export interface FramePool {
  hasFrameFor(process: Process): boolean;
  /** A frame that the CPU can fill at once, with zeros or a copy. It may have to evict a page. */
  frameForCpu(mapping: Mapping): Frame | Asleep;
  /** For copy-on-write with no frame to copy into: the frame's other users lose it, and its bytes stay for the writer. */
  canTakeOver(writer: Mapping, frame: Frame): boolean;
  takeOver(writer: Mapping, frame: Frame): void;
}
