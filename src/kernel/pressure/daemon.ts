import type { MemoryParts } from "../memory/parts.js";
import type { Pins } from "../memory/pins.js";
import type { FrameFilter } from "../memory/replacement.js";
import type { Process } from "../process/process.js";
import type { EventLog } from "../records/events.js";
import type { KernelOptions } from "../records/options.js";

/** For evictions that could wait: they leave alone the pages that the process's instruction needs. */
export function notNeededBy(process: Process, pins: Pins): FrameFilter {
  return ({ mappings }) =>
    !mappings.some(({ space, page }) => pins.pagesNeededBy(process, space).includes(page));
}

/**
 * The swap daemon. When free frames fall below the low watermark it evicts up to the high one.
 * Nobody waits for its writes, so a later fault finds a frame that is free and already clean.
 */
export function startDaemon(
  { frames, pins, replacement, hooks }: Pick<MemoryParts, "frames" | "pins" | "replacement" | "hooks">,
  { daemon }: KernelOptions,
  log: EventLog,
): void {
  if (!daemon) return;
  const { counters } = log;
  // It runs after a fault has been handled, so that its writes never queue ahead of that fault's read.
  hooks.workFinished = (process) => {
    const filter = notNeededBy(process, pins);
    if (frames.free >= daemon.low || !replacement.hasVictim(filter)) return;
    counters.daemon.runs++;
    log.note("daemon", process.pid, () => ({ free: frames.free, ...daemon }));
    const writeBacksBefore = counters.writeBacks;
    while (frames.free < daemon.high) {
      const frame = replacement.evictOne("daemon", filter);
      if (!frame) break;
      frames.putFree(frame);
      counters.daemon.freed++;
    }
    counters.daemon.cleaned += counters.writeBacks - writeBacksBefore;
  };
}
