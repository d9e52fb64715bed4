import type { Kernel } from "../kernel.js";
import type { Process } from "../process.js";
import type { Frame } from "./frame.js";
import { canBeSaved, evict } from "./page-out.js";

/** Gives the process a frame of its own with the same bytes as `original`, which it holds. May sleep. */
export function copyPage(kernel: Kernel, process: Process, page: number, original: Frame): Frame {
  const { machine, frames, allocator, counters, log } = kernel;
  const takesOver = !allocator.canObtain(process) && canTakeOver(kernel, process, page, original);
  const copy = takesOver ? original : allocator.obtainIdle(process);
  log.note("copy", process.pid, () => {
    const { mappings, file } = original.identity();
    const sharedWith = [...new Set(mappings.map(({ pid }) => pid))].filter((pid) => pid !== process.pid);
    return { from: original.number, to: copy.number, sharedWith, file };
  });
  if (takesOver) {
    // The bytes are already where they are wanted. It is the others who will have to read them back.
    evict(kernel, original, "copy", "no other frame can be had");
    process.awaitedRequest = Math.max(process.awaitedRequest, original.lastRequest);
  } else {
    machine.ram.write(copy.number, machine.ram.frame(original.number));
    machine.charge(machine.activities.copy);
    counters.pageCopies++;
  }
  frames.occupy(copy, process);
  // It is on no disk, so even if the store never comes it may not be dropped.
  copy.dirty = true;
  frames.hold(process, copy);
  return copy;
}

function canTakeOver(kernel: Kernel, process: Process, page: number, frame: Frame): boolean {
  const others = frame.mappings.filter((mapping) => mapping.space !== process.space || mapping.page !== page);
  return frame.holds === 1 && !others.some((other) => kernel.pins.keeps(other)) && canBeSaved(kernel, frame);
}
