/** Keeps the other threads of a process from running while gdb lets only one go. The kernel knows nothing of gdb. */
import { removeFrom } from "../../base/lists.js";
import type { Kernel } from "../../kernel/kernel.js";
import type { Process } from "../../kernel/process/process.js";
import type { System } from "../system.js";

/** The thread with that number, if another thread of its process has the CPU. */
function passedOver({ scheduler: { current } }: Kernel, tid: number): Process | undefined {
  if (!current || current.tid === tid) return undefined;
  return [...current.leader.threads].find((thread) => thread.tid === tid);
}

/** The number of the disk request that the thread sleeps on, if it does. */
function awaitedRequest({ channel }: Process): number | undefined {
  return typeof channel === "number" ? channel : undefined;
}

/** If the chosen thread waits for anything but the CPU or the disk, it may need the running one to go on. */
export function canHoldBack({ kernel }: System, chosenTid: number): boolean {
  const chosen = passedOver(kernel, chosenTid);
  return chosen !== undefined && (chosen.state === "ready" || awaitedRequest(chosen) !== undefined);
}

/** Takes the CPU from the running thread. The chosen one gets it, or else both wait for the disk. */
export function holdBack({ kernel }: System, chosenTid: number): void {
  const { scheduler, memory } = kernel;
  const chosen = passedOver(kernel, chosenTid);
  if (!chosen || !scheduler.current) return;
  const request = awaitedRequest(chosen);
  if (scheduler.creditInstructions(scheduler.current)) memory.on.instructionsRetired?.(scheduler.current);
  if (request === undefined) {
    removeFrom(scheduler.ready, chosen);
    scheduler.ready.unshift(chosen);
    scheduler.rotate();
  } else scheduler.putToSleep(scheduler.current, request, chosen.sleepReason);
  kernel.leave();
}
