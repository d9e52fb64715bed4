/** Finds the kernel's own objects. It is for `system` alone: the layer check keeps the front ends from importing it. */
import { InputError } from "../../base/input-error.js";
import { panic } from "../../base/panic.js";
import type { Process } from "../../kernel/process/process.js";
import type { AddressSpace } from "../../kernel/spaces/address-space.js";
import type { System } from "../system.js";

/** A pid that is left out means the running process, or else the first that is alive. */
export function findProcess({ kernel }: System, pid?: number): Process {
  const process =
    pid === undefined
      ? (kernel.scheduler.current ?? kernel.processes.living()[0])
      : kernel.processes.get(pid);
  if (process && process.state !== "exited") return process;
  throw new InputError(
    pid === undefined ? "every process has exited" : `there is no living process with pid ${pid}`,
  );
}

export function findSpace(system: System, pid?: number): AddressSpace {
  return system.kernel.spaces.of(findProcess(system, pid));
}

export function findThread({ kernel }: System, tid: number): Process {
  return kernel.processes.thread(tid) ?? panic(`there is no thread ${tid}`);
}

/** The process's thread that is running, or else its oldest. */
export function findThreadToShow({ kernel: { scheduler } }: System, process: Process): Process {
  if (scheduler.current?.pid === process.pid) return scheduler.current;
  const [oldest = process] = process.threads;
  return oldest;
}
