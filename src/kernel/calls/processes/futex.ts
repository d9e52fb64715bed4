/** `futex`, on which mutexes, conditions, barriers and semaphores are built. */
import { PAGE_SIZE } from "../../../base/page.js";
import type { FutexWord } from "../../process/call.js";
import type { Process } from "../../process/process.js";
import type { Scheduler } from "../../process/scheduler.js";
import { fail } from "../../records/abi.js";
import { regionAllowing } from "../../spaces/access-check.js";
import type { AddressSpace } from "../../spaces/address-space.js";
import type { Handlers, Parts } from "../handler.js";
import type { Caller } from "../user-memory.js";
import { deadlineAt } from "./time.js";

const FUTEX = { WAIT: 0, WAKE: 1, REQUEUE: 3, CMP_REQUEUE: 4, COMMAND: 0x7f, PRIVATE_FLAG: 0x80 };

/**
 * A shared word may be at any address in each process, so it is known by where it is in its source. With
 * FUTEX_PRIVATE_FLAG a word is known by its address alone, and only a wake with that flag finds its waiters.
 */
export function wordAt(space: AddressSpace, address: number, isPrivate: boolean): FutexWord {
  if (address % 4 !== 0) fail("EINVAL");
  if (isPrivate) return { owner: space, offset: address, isPrivate };
  const { source, shared, sourceOffset } = regionAllowing(space, address, "read") ?? fail("EFAULT");
  if (!source || !shared) return { owner: space, offset: address, isPrivate };
  return { owner: source, offset: address + sourceOffset * PAGE_SIZE, isPrivate };
}

/** In the order of their arrival. */
function waitersOn({ sleepers }: Scheduler, { owner, offset, isPrivate }: FutexWord): Process[] {
  return sleepers.filter(({ sleepReason, call }) => {
    const word = sleepReason === "futex" ? call?.futex : undefined;
    if (typeof word !== "object") return false;
    return word.owner === owner && word.offset === offset && word.isPrivate === isPrivate;
  });
}

/** Returns how many it has woken. */
export function wakeFutex(scheduler: Scheduler, word: FutexWord, count: number): number {
  const woken = waitersOn(scheduler, word).slice(0, count);
  for (const waiter of woken) {
    if (waiter.call) waiter.call.futex = "woken";
    scheduler.wake(waiter);
  }
  return woken.length;
}

export function futexCall(parts: Parts): Handlers {
  const { scheduler, signals, timers, user } = parts;

  function wait(caller: Caller, address: number, isPrivate: boolean, value: number, timeout: number): 0 {
    const { process, space, call } = caller;
    if (call.futex === "woken") return 0;
    call.futex ??= wordAt(space, address, isPrivate);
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
  function requeue(from: FutexWord, to: FutexWord, toWake: number, toMove: number): number {
    if ((toWake | 0) < 0 || (toMove | 0) < 0) fail("EINVAL");
    const woken = wakeFutex(scheduler, from, toWake);
    const moved = waitersOn(scheduler, from).slice(0, toMove);
    for (const waiter of moved) {
      if (waiter.call) waiter.call.futex = to;
      scheduler.moveToEndOfSleepers(waiter);
    }
    return woken + moved.length;
  }

  return {
    futex_time64(caller, address, operation, value, timeout) {
      const [, , , , target, expected] = caller.call.args;
      const command = operation & FUTEX.COMMAND;
      const isPrivate = (operation & FUTEX.PRIVATE_FLAG) !== 0;
      if (address % 4 !== 0) fail("EINVAL");
      if (command === FUTEX.WAIT) return wait(caller, address, isPrivate, value, timeout);
      const word = wordAt(caller.space, address, isPrivate);
      if (command === FUTEX.WAKE) return wakeFutex(scheduler, word, Math.max(1, value));
      if (command !== FUTEX.REQUEUE && command !== FUTEX.CMP_REQUEUE)
        fail("ENOSYS", "futex has only FUTEX_WAIT, FUTEX_WAKE and the two that requeue here");
      if (command === FUTEX.CMP_REQUEUE && user.copyInWords(caller, address, 1)[0] !== expected)
        fail("EAGAIN");
      // For these two, the place of the timeout has a count.
      return requeue(word, wordAt(caller.space, target, isPrivate), value, timeout);
    },

    /** The library asks before it makes a thread. One CPU needs no barrier. */
    membarrier: () => 0,
  };
}
