/** `futex`, on which semaphores and mutexes in shared memory are built. */
import { PAGE_SIZE, pageOf } from "../../../base/page.js";
import { fail } from "../../records/abi.js";
import type { AddressSpace } from "../../spaces/address-space.js";
import type { Handlers, Parts } from "../handler.js";
import { deadlineAt } from "./time.js";

const FUTEX = { WAIT: 0, WAKE: 1, COMMAND: 0x7f };

/** A shared word may be at any address in each process, so it is known by where it is in its source. */
function wordAt(space: AddressSpace, address: number): { owner: object; offset: number } {
  const { source, shared, sourceOffset = 0 } = space.regions.at(pageOf(address)) ?? {};
  return source && shared
    ? { owner: source, offset: address + sourceOffset * PAGE_SIZE }
    : { owner: space, offset: address };
}

export function futexCall(parts: Parts): Handlers {
  const { spaces, processes, scheduler, signals, timers, user } = parts;
  return {
    futex_time64(caller, address, operation, value, timeout) {
      const { process, space, call } = caller;
      if (address % 4 !== 0) fail("EINVAL");
      if ((operation & FUTEX.COMMAND) === FUTEX.WAKE) {
        const word = wordAt(space, address);
        const waiters = processes.living().filter((each) => {
          if (each.state !== "sleeping" || each.sleepReason !== "futex") return false;
          const theirs = wordAt(spaces.of(each), each.call?.args[0] ?? 0);
          return theirs.owner === word.owner && theirs.offset === word.offset;
        });
        const woken = waiters.slice(0, Math.max(1, value));
        for (const waiter of woken) scheduler.wake(waiter);
        return woken.length;
      }
      if ((operation & FUTEX.COMMAND) !== FUTEX.WAIT)
        fail("ENOSYS", "futex has only FUTEX_WAIT and FUTEX_WAKE here");
      const deadline = deadlineAt(parts, caller, timeout);
      if (user.copyInWords(caller, address, 1)[0] !== value) fail("EAGAIN");
      if (timers.now >= deadline) fail("ETIMEDOUT");
      // The call sleeps once. If neither the time nor a signal woke the process, FUTEX_WAKE did.
      const hasSlept = call.done > 0;
      call.done++;
      if (hasSlept && !signals.hasDeliverable(process)) return 0;
      timers.wakeAt(process, deadline);
      return signals.sleep(process, timers, "futex", timeout === 0);
    },

    /** The library asks before it tries to make a thread. One CPU needs no barrier. */
    membarrier: () => 0,
  };
}
