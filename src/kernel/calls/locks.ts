import type { Lockable } from "../files/file.js";
import type { Kernel } from "../kernel.js";
import type { Process } from "../process.js";
import type { CallContext } from "./context.js";

/** Held until the system call ends. A call takes at most one, so there is no deadlock. */
export function lock({ kernel, process, call }: CallContext, thing: Lockable): void {
  if (thing.lockedBy && thing.lockedBy !== process) kernel.scheduler.sleep(process, thing, "lock");
  thing.lockedBy = process;
  call.locked = thing;
}

export function unlock({ scheduler }: Kernel, { call }: Process): void {
  const thing = call?.locked;
  if (!thing) return;
  thing.lockedBy = call.locked = undefined;
  scheduler.wakeAll(thing);
}
