/** `futex`, on which mutexes, conditions, barriers and semaphores are built. */
import { PAGE_SIZE, pageOf } from "../../../base/page.js";
import type { FutexWord } from "../../process/call.js";
import type { Process } from "../../process/process.js";
import { fail } from "../../records/abi.js";
import type { AddressSpace } from "../../spaces/address-space.js";
import type { Handlers, Parts } from "../handler.js";
import type { Caller } from "../user-memory.js";
import { deadlineAt } from "./time.js";

const FUTEX = { WAIT: 0, WAKE: 1, REQUEUE: 3, CMP_REQUEUE: 4, COMMAND: 0x7f };

/** A shared word may be at any address in each process, so it is known by where it is in its source. */
function wordAt(space: AddressSpace, address: number): FutexWord {
  if (address % 4 !== 0) fail("EINVAL");
  const { source, shared, sourceOffset = 0 } = space.regions.at(pageOf(address)) ?? {};
  return source && shared
    ? { owner: source, offset: address + sourceOffset * PAGE_SIZE }
    : { owner: space, offset: address };
}

function waitersOn({ processes }: Pick<Parts, "processes">, { owner, offset }: FutexWord): Process[] {
  return processes.livingThreads().filter(({ state, sleepReason, call }) => {
    const word = state === "sleeping" && sleepReason === "futex" ? call?.futex : undefined;
    return typeof word === "object" && word.owner === owner && word.offset === offset;
  });
}

/** Returns how many it has woken. */
export function wakeFutex(
  parts: Pick<Parts, "processes" | "scheduler">,
  space: AddressSpace,
  address: number,
  count: number,
): number {
  const woken = waitersOn(parts, wordAt(space, address)).slice(0, count);
  for (const waiter of woken) {
    if (waiter.call) waiter.call.futex = "woken";
    parts.scheduler.wake(waiter);
  }
  return woken.length;
}

export function futexCall(parts: Parts): Handlers {
  const { signals, timers, user } = parts;

  function wait(caller: Caller, address: number, value: number, timeout: number): 0 {
    const { process, space, call } = caller;
    if (call.futex === "woken") return 0;
    call.futex ??= wordAt(space, address);
    const deadline = deadlineAt(parts, caller, timeout);
    // No other thread runs between this look at the word and the sleep, so no wake can be missed.
    if (user.copyInWords(caller, address, 1)[0] !== value) fail("EAGAIN");
    if (timers.now >= deadline) fail("ETIMEDOUT");
    // A signal has ended an earlier sleep, and is no longer pending. The caller has to look at the word again.
    const hasSlept = call.done > 0;
    call.done++;
    if (hasSlept && !signals.hasDeliverable(process)) return 0;
    timers.wakeAt(process, deadline);
    return signals.sleep(process, timers, "futex", timeout === 0);
  }

  /** Wakes some waiters, and has some more wait on another word. A condition's broadcast does that. */
  function requeue(
    { space }: Caller,
    address: number,
    toWake: number,
    toMove: number,
    target: number,
  ): number {
    if ((toWake | 0) < 0 || (toMove | 0) < 0) fail("EINVAL");
    const word = wordAt(space, target);
    const woken = wakeFutex(parts, space, address, toWake);
    const moved = waitersOn(parts, wordAt(space, address)).slice(0, toMove);
    for (const { call } of moved) if (call) call.futex = word;
    return woken + moved.length;
  }

  return {
    futex_time64(caller, address, operation, value, timeout) {
      const [, , , , target, expected] = caller.call.args;
      const command = operation & FUTEX.COMMAND;
      if (address % 4 !== 0) fail("EINVAL");
      if (command === FUTEX.WAIT) return wait(caller, address, value, timeout);
      if (command === FUTEX.WAKE) return wakeFutex(parts, caller.space, address, Math.max(1, value));
      if (command !== FUTEX.REQUEUE && command !== FUTEX.CMP_REQUEUE)
        fail("ENOSYS", "futex has only FUTEX_WAIT, FUTEX_WAKE and the two that requeue here");
      if (command === FUTEX.CMP_REQUEUE && user.copyInWords(caller, address, 1)[0] !== expected)
        fail("EAGAIN");
      // For these two, the place of the timeout has a count.
      return requeue(caller, address, value, timeout, target);
    },

    /** The library asks before it makes a thread. One CPU needs no barrier. */
    membarrier: () => 0,
  };
}
