/** The calls that say who a process is, and what it is running on. Every process is root. */
import { PAGE_SIZE } from "../../../base/page.js";
import { utf8 } from "../../../base/text.js";
import type { Process } from "../../process/process.js";
import { checkFlags, fail } from "../../records/abi.js";
import type { Handlers, Parts } from "../handler.js";
import { inSteps, restOfPage } from "../user-memory.js";

/** The fields of a `struct utsname`. */
const SYSTEM = ["Linux", "pagewalk", "6.1.0", "pagewalk", "riscv32", "(none)"];
const SYSTEM_FIELD_BYTES = 65;
const PRIO = { PROCESS: 0, GROUP: 1, USER: 2 };
const NICE = { LEAST: -20, MOST: 19 };
const GRND = { NONBLOCK: 1, RANDOM: 2, INSECURE: 4 };
/** A set of CPUs has a bit for each. */
const ONLY_CPU = 1;

export function identityCalls({ processes, scheduler, memory, timers, chance, user }: Parts): Handlers {
  function chosen(process: Process, which: number, id: number): Process[] {
    if (which > PRIO.USER) fail("EINVAL");
    if (which === PRIO.PROCESS) return [processes.meantBy(process, id)];
    const found = processes
      .living()
      .filter(({ group }) => (which === PRIO.GROUP ? group === (id || process.leader.group) : id === 0));
    return found.length > 0 ? found : fail("ESRCH");
  }

  return {
    getpid: ({ process }) => process.pid,
    gettid: ({ process }) => process.tid,
    set_tid_address({ process }, address) {
      process.addressToClear = address;
      return process.tid;
    },
    getppid: ({ process }) => process.leader.parentPid,
    getpgid: ({ process }, pid) => processes.meantBy(process, pid).group,
    getuid: () => 0,
    geteuid: () => 0,
    getgid: () => 0,
    getegid: () => 0,

    setpgid({ process: { leader: process } }, pid, group) {
      const target = processes.meantBy(process, pid);
      if ((group | 0) < 0) fail("EINVAL");
      if (target !== process && target.parent !== process) fail("ESRCH");
      if (group !== 0 && group !== target.pid && !processes.all().some((each) => each.group === group))
        fail("EPERM");
      target.group = group || target.pid;
      return 0;
    },

    sched_yield() {
      scheduler.rotate();
      return 0;
    },

    /** There is one CPU. */
    sched_getaffinity(caller, pid, size, address) {
      if (size === 0 || size % 4 !== 0) fail("EINVAL");
      processes.meantBy(caller.process, pid);
      user.copyOutWords(caller, address, [ONLY_CPU]);
      return 4;
    },

    sched_setaffinity(caller, pid, _size, address) {
      processes.meantBy(caller.process, pid);
      const [cpus = 0] = user.copyInWords(caller, address, 1);
      return cpus & ONLY_CPU ? 0 : fail("EINVAL");
    },

    getcpu(caller, cpu, node) {
      for (const address of [cpu, node]) if (address !== 0) user.copyOutWords(caller, address, [0]);
      return 0;
    },

    /** Niceness matters only to `--allocation priority`. The CPU goes round robin regardless. */
    setpriority({ process }, which, id, nice) {
      const clamped = Math.max(NICE.LEAST, Math.min(NICE.MOST, nice | 0));
      for (const target of chosen(process, which, id)) target.nice = clamped;
      return 0;
    },

    /** Linux returns 20 less the niceness, since a negative result would mean an error. */
    getpriority: ({ process }, which, id) =>
      20 - Math.min(...chosen(process, which, id).map(({ nice }) => nice)),

    uname(caller, address) {
      user.copyOut(
        caller,
        address,
        utf8(SYSTEM.map((field) => field.padEnd(SYSTEM_FIELD_BYTES, "\0")).join("")),
      );
      return 0;
    },

    sysinfo(caller, address) {
      const { frames, freeFrames, slots, usedSlots } = memory.views.usage();
      const sizes = [frames, freeFrames, 0, 0, slots, Math.max(0, slots - usedSlots)];
      const uptime = timers.now / 1e9;
      const loads = [0, 0, 0];
      const highMemory = [0, 0];
      // A `struct sysinfo`. PAGE_SIZE is the unit of its sizes.
      const words = [uptime, ...loads, ...sizes, processes.alive, ...highMemory, PAGE_SIZE, 0, 0];
      user.copyOutWords(caller, address, words);
      return 0;
    },

    /** The bytes come from `--seed`, so a run can be repeated. */
    getrandom(caller, address, length, flags) {
      checkFlags(flags, GRND.NONBLOCK | GRND.RANDOM | GRND.INSECURE);
      return inSteps(caller, length, (done) => {
        const size = Math.min(length - done, restOfPage(address + done));
        const bytes = caller.call.once(() => chance.bytes(size));
        user.copyOut(caller, address + done, bytes);
        return size;
      });
    },
  };
}
