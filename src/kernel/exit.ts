import { SIGNALS, type Signal } from "./abi.js";
import { unlock } from "./calls/locks.js";
import { flushPageCache } from "./files/page-cache.js";
import type { Kernel } from "./kernel.js";
import { destroySpace } from "./memory/ranges.js";
import type { Process } from "./process.js";
import { locate } from "./translation.js";

export function kill(kernel: Kernel, process: Process, signal: Signal, reason: string): void {
  kernel.log.note("signal", process.pid, () => ({ signal, reason, ...locate(kernel, process) }));
  process.record.signal = signal;
  exit(kernel, process, 128 + SIGNALS[signal]);
}

/** Gives back all that the process has. Only its status stays, until its parent waits for it. */
export function exit(kernel: Kernel, process: Process, status: number): void {
  const { scheduler, frames, processes, pins, log } = kernel;
  frames.letGo(process);
  pins.noteProgress(process);
  unlock(kernel, process);
  destroySpace(kernel, process.space);
  for (const frame of process.frames) frames.setOwner(frame, undefined);
  scheduler.remove(process);
  process.call = process.fault = undefined;
  process.descriptors = [];
  process.state = "exited";
  process.record.exitStatus = status;
  processes.alive--;
  log.note("exit", process.pid, () => ({ status }));

  for (const child of process.children) {
    child.parent = undefined;
    if (child.state === "exited") processes.reap(child);
  }
  process.children.clear();
  if (process.parent) scheduler.wakeAll(process.parent.children);
  else processes.reap(process);
  if (processes.alive === 0) flushPageCache(kernel);
}
