/** The calls that report what a process has used, and limit what it may use. */
import { PAGE_SIZE } from "../../../base/page.js";
import { CYCLES_PER_TICK, type Limit, USUAL_LIMITS, Usage } from "../../process/resources.js";
import { fail, RLIMIT } from "../../records/abi.js";
import type { Handlers, Parts } from "../handler.js";
import { toWords } from "../user-memory.js";

const RUSAGE = { CHILDREN: -1, SELF: 0, THREAD: 1 };
const ALL_ONES = 2 ** 32 - 1;

/** A `struct rusage` for the sum. */
export function usageWords(...parts: Usage[]): number[] {
  const usage = new Usage();
  for (const part of parts) usage.add(part);
  const { cycles, kernelCycles, peakPages, minorFaults, majorFaults, sleeps, preemptions } = usage;
  const times = [cycles - kernelCycles, kernelCycles].flatMap((nanoseconds) => [
    nanoseconds / 1e9,
    (nanoseconds % 1e9) / 1000,
  ]);
  return [
    ...times,
    (peakPages * PAGE_SIZE) / 1024,
    0,
    0,
    0,
    minorFaults,
    majorFaults,
    0,
    0,
    0,
    0,
    0,
    0,
    sleeps,
    preemptions,
  ];
}

export function resourceCalls({ processes, scheduler, timers, user }: Parts): Handlers {
  return {
    getrusage(caller, who, address) {
      if (!Object.values(RUSAGE).includes(who | 0)) fail("EINVAL");
      scheduler.creditCycles();
      const { usage, childUsage } = caller.process;
      user.copyOutWords(
        caller,
        address,
        caller.call.once(() => usageWords((who | 0) === RUSAGE.CHILDREN ? childUsage : usage)),
      );
      return 0;
    },

    times(caller, address) {
      scheduler.creditCycles();
      const { usage, childUsage } = caller.process;
      const spent = [usage, childUsage].flatMap(({ cycles, kernelCycles }) => [
        cycles - kernelCycles,
        kernelCycles,
      ]);
      if (address !== 0)
        user.copyOutWords(
          caller,
          address,
          spent.map((cycles) => cycles / CYCLES_PER_TICK),
        );
      return Math.floor(timers.now / CYCLES_PER_TICK);
    },

    prlimit64(caller, pid, resource, newAddress, oldAddress) {
      const target = processes.meantBy(caller.process, pid);
      const old = target.limits[resource] ?? fail("EINVAL");
      const usual = USUAL_LIMITS[resource] as Limit;
      const words = newAddress === 0 ? undefined : user.copyInWords(caller, newAddress, 4);
      // Any limit of 4 GiB or more is none at all to a 32-bit process.
      const [soft, hard] = words
        ? ([0, 2].map((at) => (words[at + 1] || words[at] === ALL_ONES ? Infinity : words[at])) as [
            number,
            number,
          ])
        : old;
      if (soft > hard) fail("EINVAL");
      if (hard > usual[1]) fail("EPERM", `limit ${resource} cannot be raised past ${usual[1]} here`);
      if (soft < Infinity && !Object.values<number>(RLIMIT).includes(resource))
        fail("EINVAL", "the only limits that are kept here are RLIMIT_AS, DATA, STACK, NOFILE and CORE");
      if (oldAddress !== 0)
        user.copyOutWords(
          caller,
          oldAddress,
          old.flatMap((limit) => (limit === Infinity ? [ALL_ONES, ALL_ONES] : toWords(limit))),
        );
      target.limits = target.limits.with(resource, [soft, hard]);
      return 0;
    },
  };
}
