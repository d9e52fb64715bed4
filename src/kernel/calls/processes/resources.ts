/** The calls that report what a process has used, and limit what it may use. */
import { PAGE_SIZE } from "../../../base/page.js";
import { CYCLES_PER_TICK, type Limit, USUAL_LIMITS, Usage } from "../../process/resources.js";
import { fail, RLIMIT } from "../../records/abi.js";
import type { Handlers, Parts } from "../handler.js";
import { toWords } from "../user-memory.js";

const RUSAGE = { CHILDREN: -1, SELF: 0, THREAD: 1 };
const BLOCK_BYTES = 512;
const ALL_ONES = 2 ** 32 - 1;

/** Any limit of 4 GiB or more is none at all to a 32-bit process. */
function limitFromWords(low = 0, high = 0): number {
  return high !== 0 || low === ALL_ONES ? Infinity : low;
}

function limitWords(limit: number): number[] {
  return limit === Infinity ? [ALL_ONES, ALL_ONES] : toWords(limit);
}

/** A `struct rusage` for the sum of the parts. */
export function usageWords(...parts: Usage[]): number[] {
  const usage = new Usage();
  for (const part of parts) usage.add(part);
  const { cycles, kernelCycles, peakPages, minorFaults, majorFaults, sleeps, preemptions } = usage;
  const times = [cycles - kernelCycles, kernelCycles].flatMap((nanoseconds) => [
    nanoseconds / 1e9,
    (nanoseconds % 1e9) / 1000,
  ]);
  const peakKib = (peakPages * PAGE_SIZE) / 1024;
  const blocks = [usage.pagesRead, usage.pagesWritten].map((pages) => (pages * PAGE_SIZE) / BLOCK_BYTES);
  // The zeros are for what is not counted here, such as swaps, messages and signals.
  return [...times, peakKib, 0, 0, 0, minorFaults, majorFaults, 0, ...blocks, 0, 0, 0, sleeps, preemptions];
}

export function resourceCalls({ processes, scheduler, timers, user }: Parts): Handlers {
  return {
    getrusage(caller, who, address) {
      if (!Object.values(RUSAGE).includes(who | 0)) fail("EINVAL");
      scheduler.creditCycles();
      const { usage, totalUsage, leader } = caller.process;
      const own = (who | 0) === RUSAGE.THREAD ? usage : totalUsage;
      const words = caller.call.once(() =>
        usageWords((who | 0) === RUSAGE.CHILDREN ? leader.childUsage : own),
      );
      user.copyOutWords(caller, address, words);
      return 0;
    },

    times(caller, address) {
      scheduler.creditCycles();
      const { totalUsage, childUsage } = caller.process.leader;
      const spent = [totalUsage, childUsage].flatMap(({ cycles, kernelCycles }) => [
        cycles - kernelCycles,
        kernelCycles,
      ]);
      const ticks = spent.map((cycles) => cycles / CYCLES_PER_TICK);
      if (address !== 0) user.copyOutWords(caller, address, ticks);
      return Math.floor(timers.now / CYCLES_PER_TICK);
    },

    prlimit64(caller, pid, resource, newAddress, oldAddress) {
      const target = processes.meantBy(caller.process, pid);
      const old = target.limits[resource] ?? fail("EINVAL");
      const [, highest] = USUAL_LIMITS[resource] as Limit;
      let [soft, hard] = old;
      if (newAddress !== 0) {
        const [softLow, softHigh, hardLow, hardHigh] = user.copyInWords(caller, newAddress, 4);
        soft = limitFromWords(softLow, softHigh);
        hard = limitFromWords(hardLow, hardHigh);
      }
      if (soft > hard) fail("EINVAL");
      if (hard > highest) fail("EPERM", `limit ${resource} cannot be raised past ${highest} here`);
      if (soft < Infinity && !Object.values<number>(RLIMIT).includes(resource))
        fail("EINVAL", "the only limits that are kept here are RLIMIT_AS, DATA, STACK, NOFILE and CORE");
      if (oldAddress !== 0) user.copyOutWords(caller, oldAddress, old.flatMap(limitWords));
      target.limits = target.limits.with(resource, [soft, hard]);
      return 0;
    },
  };
}
