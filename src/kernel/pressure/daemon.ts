import type { Kernel } from "../kernel.js";

/**
 * The swap daemon. When free frames fall below the low watermark it evicts up to the high one.
 * Nobody waits for its writes, so a later fault finds a frame that is free and already clean.
 */
export function runDaemon(kernel: Kernel): void {
  const { options, frames, replacement, pins, scheduler, counters, log, processes } = kernel;
  const { daemon } = options;
  if (!daemon || frames.free >= daemon.low || processes.alive === 0) return;
  // It runs once a fault has been put right, so that its writes never queue ahead of that fault's read.
  const process = scheduler.current;
  if (!process || process.hasKernelWork) return;

  pins.shielding(process, () => {
    if (!replacement.hasVictim()) return;
    counters.daemon.runs++;
    log.note("daemon", process.pid, () => ({ free: frames.free, ...daemon }));
    const writeBacks = counters.writeBacks;
    while (frames.free < daemon.high) {
      const frame = replacement.evictOne("daemon");
      if (!frame) break;
      frames.putFree(frame);
      counters.daemon.freed++;
    }
    counters.daemon.cleaned += counters.writeBacks - writeBacks;
  });
}
