// Threads, futexes and semaphores, made by bare calls. The expected results are those of Linux's manual pages.
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { Debugger } from "../../src/system/rewind/debugger.js";
import { machines, seeded } from "../support/arbitraries.js";
import { call, numbersFrom, show, withBuffer } from "../support/calls.js";
import { checkInvariants, checkNothingHeld } from "../support/invariants.js";
import { CLONE, ERROR, FUTEX, IPC, SEM, SIG } from "../support/linux.js";
import { boot, run } from "../support/machine.js";
import { expectShown, showAs, showWordAs } from "../support/named-numbers.js";
import { stateOf } from "../support/state.js";

const THREAD = CLONE.VM | CLONE.FS | CLONE.FILES | CLONE.SIGHAND | CLONE.THREAD;
const JOINABLE = THREAD | CLONE.PARENT_SETTID | CLONE.CHILD_CLEARTID;

/** As `pthread_create` does, it keeps the thread's id in a word that is cleared when the thread ends. */
const spawn = (label, idAt) => `${call("clone", JOINABLE, 0, idAt, 0, idAt)} beqz a0, ${label}\n`;
const join = (idAt) =>
  `8: lw s9, ${idAt}\n beqz s9, 9f\n${call("futex_time64", idAt, FUTEX.WAIT, "s9", 0)} j 8b\n9:\n`;
/** Gives the others time to get as far as they can. */
const settle = "li s8, 200\n7: yield\n addi s8, s8, -1\n bnez s8, 7b\n";

/** Three threads each add 1 to a word in each of six pages, 20 times over. It prints "60 60 ". */
const COUNTING = withBuffer(`
  map_memory 6 * PAGE\n mv s0, a0
  ${spawn("worker", "buffer")}${spawn("worker", "buffer + 4096")} call count
  ${join("buffer")}${join("buffer + 4096")}
  lw t0, 0(s0)\n${show("t0")} li t0, 5 * PAGE\n add t0, t0, s0\n lw t0, 0(t0)\n${show("t0")} exit
  worker: call count\n exit
  count: li s1, 20
  1: mv t0, s0\n li t1, 6\n li t2, 1\n li t3, PAGE
  2: amoadd.w zero, t2, (t0)\n add t0, t0, t3\n addi t1, t1, -1\n bnez t1, 2b
  addi s1, s1, -1\n bnez s1, 1b\n ret`);

test("threads lose no update on any machine, and leave nothing held", () => {
  fc.assert(
    fc.property(machines, (settings) => {
      const { output, stats, system } = run(COUNTING, settings);
      expect(output).toBe("60 60 ");
      expect(stats.processes.length).toBe(1);
      checkInvariants(system);
      checkNothingHeld(stats, system.settings);
    }),
    seeded(25),
  );
});

test("going back through threads gives the state that going forward gave", () => {
  const settings = { frames: 4, quantum: 2000 };
  const debug = new Debugger(boot(COUNTING, settings).system);
  while (!debug.proceed({}));
  const end = debug.system.cycle;
  for (const share of [0.9, 0.6, 0.3, 0.01]) {
    const cycle = Math.floor(end * share);
    const { system } = boot(COUNTING, settings);
    system.run({ cycle });
    debug.goToCycle(cycle);
    expect(stateOf(debug.system)).toEqual(stateOf(system));
  }
});

test("a switch between threads flushes nothing, and only a later thread's events have a tid", () => {
  const { ofType, events, stats } = run(COUNTING, { quantum: 5000 }, { listen: true });
  expect(stats.contextSwitches).toBeGreaterThan(10);
  expect(
    ofType("switch")
      .slice(1)
      .filter(({ flushed }) => flushed),
  ).toEqual([]);
  expect(new Set(events.filter(({ pid }) => pid > 0).map(({ pid, tid }) => `${pid} ${tid}`))).toEqual(
    new Set(["1 undefined", "1 2", "1 3"]),
  );
});

test("a thread has the process's pid and an id of its own", () => {
  const ids = (who) =>
    `${call("getpid")}${showAs(`${who}Pid`)}${call("gettid")}${showAs(`${who}Tid`)} exit\n`;
  const source = `${spawn("1f", "buffer")}${join("buffer")}${ids("first")}1: ${ids("second")}`;
  expectShown(source, { secondPid: 1, secondTid: 2, firstPid: 1, firstTid: 1 });
});

test.each([
  ["exit_group", call("exit_group", 7), 7],
  ["a bad access", "lw t0, 0(zero)", 128 + SIG.SEGV],
  ["execve", 'exec "hello"', 0],
])("%s in a second thread ends the first one too", (_, ending, status) => {
  const { stats, system } = run(withBuffer(`${spawn("2f", "buffer")}1: yield\n j 1b\n2: ${ending}`));
  expect(stats.exitStatus).toBe(status);
  checkNothingHeld(stats, system.settings);
});

test("a child of fork has only the thread that forked", () => {
  const source = `${spawn("2f", "buffer")}${join("buffer")} li a0, 1\n${showAs("firstThreadGoesOn")} exit
    2: fork\n beqz a0, 3f\n wait\n exit
    3: ${call("gettid")}${showAs("childTid")}${call("getpid")}${showAs("childPid")} exit`;
  expectShown(source, { childTid: 3, childPid: 3, firstThreadGoesOn: 1 });
});

test("tgkill runs the handler in the thread that it names", () => {
  const source = `${call("rt_sigaction", SIG.USR1, "action", 0, 8)} li s7, 0
    ${call("clone", JOINABLE, "buffer + 8192", "buffer", 0, "buffer")} beqz a0, 1f
    ${call("tgkill", 1, 2, SIG.USR1)}${join("buffer")} exit
    1: ${settle} exit
    handler: ${call("gettid")}${show()} ret\n.data\naction: .word handler, 0, 0, 0`;
  expect(numbersFrom(source)).toEqual([2]);
});

describe("futex", () => {
  const futex = (name, ...args) => call("futex_time64", ...args) + showAs(name);

  test("a wait is refused if the word has changed, ends at its time, and needs an aligned word that is there", () => {
    const source = `${futex("changed", "buffer", FUTEX.WAIT, 1, 0)}${futex("timed", "buffer", FUTEX.WAIT, 0, "soon")}
      ${futex("unaligned", "buffer + 2", FUTEX.WAIT, 0, 0)}${futex("unmapped", 0x50000000, FUTEX.WAIT, 0, 0)}
      ${futex("wakeNobody", "buffer", FUTEX.WAKE, 1)}
      .data\nsoon: .word 0, 0, 5000, 0`;
    expectShown(source, {
      changed: ERROR.EAGAIN,
      timed: ERROR.ETIMEDOUT,
      unaligned: ERROR.EINVAL,
      unmapped: ERROR.EFAULT,
      wakeNobody: 0,
    });
  });

  test("of three waiters, a requeue wakes one and moves one", () => {
    const source = `${[4, 8, 12].map((offset) => spawn("waiter", `buffer + ${offset}`)).join("")}${settle}
      ${futex("requeueIfChanged", "buffer", FUTEX.CMP_REQUEUE, 1, 1, "buffer + 16", 5)}
      ${futex("requeued", "buffer", FUTEX.CMP_REQUEUE, 1, 1, "buffer + 16", 0)}
      ${futex("wokenOnNewWord", "buffer + 16", FUTEX.WAKE, 9)}${futex("wokenOnOldWord", "buffer", FUTEX.WAKE, 9)} exit
      waiter: ${call("futex_time64", "buffer", FUTEX.WAIT, 0, 0)} exit`;
    expectShown(source, {
      requeueIfChanged: ERROR.EAGAIN,
      requeued: 2,
      wokenOnNewWord: 1,
      wokenOnOldWord: 1,
    });
  });

  test("as on Linux, only a private wake finds a private waiter", () => {
    const source = `${spawn("waiter", "buffer + 4")}${settle}
      ${futex("sharedWake", "buffer", FUTEX.WAKE, 1)}${futex("privateWake", "buffer", FUTEX.WAKE | FUTEX.PRIVATE, 1)} exit
      waiter: ${call("futex_time64", "buffer", FUTEX.WAIT | FUTEX.PRIVATE, 0, 0)} exit`;
    expectShown(source, { sharedWake: 0, privateWake: 1 });
  });

  test.each([
    ["MAP_SHARED", 1],
    ["MAP_PRIVATE", 0],
  ])("in %s memory, a wake reaches %i of another process's waiters", (sharing, woken) => {
    const source = `map_memory PAGE, ${sharing}\n mv s0, a0\n fork\n beqz a0, 1f\n${settle}${futex("woken", "s0", FUTEX.WAKE, 1)} exit
      1: ${call("futex_time64", "s0", FUTEX.WAIT, 0, "later")} exit\n.data\nlater: .word 1, 0, 0, 0`;
    expectShown(source, { woken });
  });

  test("a signal ends a wait", () => {
    const source = `${call("rt_sigaction", SIG.ALRM, "action", 0, 8)}${call("setitimer", 0, "soon", 0)}${futex("wait", "buffer", FUTEX.WAIT, 0, 0)} exit
      handler: ret\n.data\naction: .word handler, 0, 0, 0\nsoon: .word 0, 0, 0, 900`;
    expectShown(source, { wait: ERROR.EINTR });
  });
});

describe("System V semaphores", () => {
  const create = `${call("semget", IPC.PRIVATE, 2, IPC.CREAT)} mv s1, a0\n`;
  /** Each operation is a semaphore's number, a change and flags. */
  const semop = (...operations) =>
    `.pushsection .data\n.balign 2\n5: .half ${operations.flat().join(",")}\n.popsection\n${call("semop", "s1", "5b", operations.length)}`;
  const value = (name, index) => call("semctl", "s1", index, SEM.GETVAL) + showAs(name);

  test("operations are done all together or not at all", () => {
    const source = `${create}${semop([0, 3, 0], [1, -1, IPC.NOWAIT])}${showAs("wouldBlock")}${value("valueAfterRefusal", 0)}
      ${semop([0, 3, 0], [0, -1, 0])}${showAs("allowed")}${value("valueAfterBoth", 0)}
      ${semop([2, 1, 0])}${showAs("noSuchSemaphore")}${semop([0, 32_767, 0])}${showAs("overflow")}`;
    expectShown(source, {
      wouldBlock: ERROR.EAGAIN,
      valueAfterRefusal: 0,
      allowed: 0,
      valueAfterBoth: 2,
      noSuchSemaphore: ERROR.EFBIG,
      overflow: ERROR.ERANGE,
    });
  });

  test("a waiter goes on when another process adds, and SEM_UNDO takes back what a process did when it exits", () => {
    const source = `${create} fork\n bnez a0, 1f\n${settle}${semop([1, 5, SEM.UNDO], [0, 1, 0])}${settle} exit
      1: ${semop([0, -1, 0])}${value("whileChildLives", 1)} wait\n${value("afterChildExits", 1)}`;
    expectShown(source, { whileChildLives: 5, afterChildExits: 0 });
  });

  test("removing a set ends its waits", () => {
    const source = `${create} fork\n bnez a0, 1f\n${settle}${call("semctl", "s1", 0, IPC.RMID)} exit
      1: ${semop([0, -1, 0])}${showAs("wait")}${value("value", 0)}`;
    expectShown(source, { wait: ERROR.EIDRM, value: ERROR.EINVAL });
  });

  test("a key finds its set, whose values are set and read one at a time or all at once", () => {
    const source = `${call("semget", 77, 2, 0)}${showAs("beforeCreation")}${call("semget", 77, 2, IPC.CREAT)} mv s1, a0
      ${call("semget", 77, 2, IPC.CREAT | IPC.EXCL)}${showAs("exclusive")}${call("semget", 77, 3, 0)}${showAs("tooMany")}
      ${call("semget", 77, 0, 0)} sub a0, a0, s1\n${showAs("otherIdMinusFirst")}
      ${call("semctl", "s1", 0, SEM.SETALL, "both")}${call("semctl", "s1", 1, SEM.SETVAL, 9)}${call("semctl", "s1", 0, SEM.GETALL, "buffer")}
      ${showWordAs("bothValues", "buffer")}.data\nboth: .half 4, 6`;
    expectShown(source, {
      beforeCreation: ERROR.ENOENT,
      exclusive: ERROR.EEXIST,
      tooMany: ERROR.EINVAL,
      otherIdMinusFirst: 0,
      bothValues: 4 + (9 << 16),
    });
  });
});

test("a requeued waiter goes behind those that already wait on the other word", () => {
  const waitOn = (word) => `${call("futex_time64", word, FUTEX.WAIT, 0, 0)}${call("gettid")}${show()} exit\n`;
  const wakeOne = `${call("futex_time64", "buffer + 4", FUTEX.WAKE, 1)}${settle}`;
  const tidsInOrderOfWaking = numbersFrom(`
    ${spawn("first", "buffer + 8")}${settle}${spawn("second", "buffer + 12")}${settle}
    ${call("futex_time64", "buffer", FUTEX.REQUEUE, 0, 1, "buffer + 4")}${wakeOne}${wakeOne} exit
    first: ${waitOn("buffer")}
    second: ${waitOn("buffer + 4")}`);
  expect(tidsInOrderOfWaking).toEqual([3, 2]);
});
