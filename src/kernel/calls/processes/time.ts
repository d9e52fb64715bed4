/** Clocks, sleeps and alarms. Time is simulated: a cycle is a nanosecond, and every clock starts at 0. */
import type { Process } from "../../process/process.js";
import { fail } from "../../records/abi.js";
import type { Handlers, Parts } from "../handler.js";
import { type Caller, fromWords, toWords, type UserMemory } from "../user-memory.js";

// Linux's numbers for the clocks that count a process's or a thread's own time, and for those that count all time.
const CPU_CLOCK = { PROCESS: 2, THREAD: 3 };
const WALL_CLOCKS = [0, 1, 4, 5, 6, 7, 8, 9, 11];
/** A negative clock counts the time of the thread or process whose id is in its upper bits, inverted. */
const NAMED_CLOCK = { IS_THREADS: 4, ID_SHIFT: 3 };
const TIMER_ABSTIME = 1;
const ITIMER = { REAL: 0, LAST: 2 };

/** A `struct timespec`, in nanoseconds. */
function copyInTime(user: UserMemory, caller: Caller, address: number): number {
  const [low, high, nanoseconds = 0] = user.copyInWords(caller, address, 4);
  const seconds = fromWords(low, high);
  if (seconds < 0 || nanoseconds >= 1e9) fail("EINVAL");
  return seconds * 1e9 + nanoseconds;
}

/** The cycle at which a wait that may last that long ends. With no address it lasts for ever. */
export function deadlineAt(
  { user, timers }: Parts,
  caller: Caller,
  address: number,
  isAbsolute = false,
): number {
  const time = address === 0 ? Infinity : copyInTime(user, caller, address);
  return caller.call.once(() => time + (isAbsolute ? 0 : timers.now));
}

export function timeCalls(parts: Parts): Handlers {
  const { timers, signals, scheduler, user, log, processes } = parts;

  function copyOutTime(caller: Caller, address: number, nanoseconds: number): 0 {
    user.copyOutWords(caller, address, [...toWords(Math.floor(nanoseconds / 1e9)), nanoseconds % 1e9, 0]);
    return 0;
  }

  function ownerOfClock(caller: Process, clock: number): Process {
    const id = ~(clock >> NAMED_CLOCK.ID_SHIFT);
    return id === 0 ? caller : (processes.thread(id) ?? fail("EINVAL"));
  }

  function timeOn(process: Process, clock: number): number {
    scheduler.creditCycles();
    if (clock === CPU_CLOCK.PROCESS) return process.totalUsage.cycles;
    if (clock === CPU_CLOCK.THREAD) return process.usage.cycles;
    if ((clock | 0) < 0) {
      const { usage, totalUsage } = ownerOfClock(process, clock);
      return clock & NAMED_CLOCK.IS_THREADS ? usage.cycles : totalUsage.cycles;
    }
    return WALL_CLOCKS.includes(clock) ? timers.now : fail("EINVAL");
  }

  /** A `struct itimerval`: the interval and the time left, each in seconds and microseconds. */
  function copyOutAlarm(caller: Caller, which: number, address: number): 0 {
    if (which !== ITIMER.REAL)
      fail("EINVAL", which > ITIMER.LAST ? undefined : "the only interval timer here is ITIMER_REAL");
    const alarm = timers.alarms.get(caller.process.leader);
    const times = alarm ? [alarm.interval, Math.max(1000, alarm.at - timers.now)] : [0, 0];
    const words = times.flatMap((time) => [time / 1e9, (time % 1e9) / 1000]);
    if (address !== 0) user.copyOutWords(caller, address, words);
    return 0;
  }

  return {
    clock_gettime64(caller, clock, address) {
      const time = caller.call.once(() => {
        log.counters.clockReads++;
        return timeOn(caller.process, clock);
      });
      return copyOutTime(caller, address, time);
    },

    clock_getres_time64(caller, clock, address) {
      timeOn(caller.process, clock);
      return address === 0 ? 0 : copyOutTime(caller, address, 1);
    },

    clock_nanosleep_time64(caller, clock, flags, address, leftAddress) {
      const { process } = caller;
      if (!WALL_CLOCKS.includes(clock)) fail("EINVAL");
      if (address === 0) fail("EFAULT");
      const isAbsolute = (flags & TIMER_ABSTIME) !== 0;
      const deadline = deadlineAt(parts, caller, address, isAbsolute);
      if (timers.now >= deadline) return 0;
      if (signals.hasDeliverable(process) && leftAddress !== 0 && !isAbsolute)
        copyOutTime(caller, leftAddress, deadline - timers.now);
      timers.wakeAt(process, deadline);
      return signals.sleep(process, timers, "time", false);
    },

    getitimer: copyOutAlarm,

    setitimer(caller, which, address, oldAddress) {
      const words = address === 0 ? [] : user.copyInWords(caller, address, 4);
      const timeAt = (at: number): number => {
        const [seconds = 0, microseconds = 0] = words.slice(at);
        if ((seconds | 0) < 0 || microseconds >= 1e6) fail("EINVAL");
        return seconds * 1e9 + microseconds * 1000;
      };
      const interval = timeAt(0);
      const delay = timeAt(2);
      copyOutAlarm(caller, which, oldAddress);
      timers.setAlarm(caller.process.leader, delay, interval);
      return 0;
    },
  };
}
