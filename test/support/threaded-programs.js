/** Programs whose threads fault, `vfork`, `exec` and send signals all at once. What they print follows from their scripts alone. */
import fc from "fast-check";
import { call, show, showWord } from "./calls.js";
import { CLONE, FUTEX, SIG, W } from "./linux.js";
import { toy } from "./machine.js";

const THREAD = CLONE.VM | CLONE.FS | CLONE.FILES | CLONE.SIGHAND | CLONE.THREAD;
const JOINABLE = THREAD | CLONE.PARENT_SETTID | CLONE.CHILD_CLEARTID;
const VFORK = CLONE.VM | CLONE.VFORK | SIG.CHLD;
const P_PID = 1;
const PAGES = 12;
const STACK_BYTES = 8192;
/** What the shipped program `hello` prints. */
const HELLO = "Hello, virtual memory!\n";

/** Adds 1 to each of the thread's words. Each straddles two pages, so one instruction needs three frames. */
const ROUND = "call round\n";
/** A page of zeros needs no disk, so these faults never sleep. */
const READ_ZEROS = "la t0, zeros + 4094\n lw t1, 0(t0)\n";
const waitForChild = `mv s3, a0\n${call("waitid", P_PID, "s3", 0, W.EXITED, 0)}`;
const inChild = (flags, body) =>
  `${call("clone", flags, 0, 0, 0, 0)} bnez a0, 1f\n${body}\n1: ${waitForChild}`;

/** Each action's code, how many rounds it adds to its thread's words, and how many signals and greetings it causes. */
const ACTIONS = {
  round: { code: ROUND, rounds: 1 },
  "read zeros": { code: READ_ZEROS },
  yield: { code: "yield\n" },
  vfork: { code: inChild(VFORK, "exit") },
  // The parent sees what a child of `vfork` stores, and not what a child of `fork` does.
  "vfork and store": { code: inChild(VFORK, `${ROUND} exit`), rounds: 1 },
  "fork and store": { code: inChild(SIG.CHLD, `${ROUND} exit`) },
  "vfork and exec": { code: inChild(VFORK, 'exec "hello"'), greetings: 1 },
  "vfork and be killed": {
    code: inChild(VFORK, `${call("getpid")} mv s3, a0\n${call("kill", "s3", SIG.KILL)}`),
  },
  raise: {
    code: `${call("gettid")} mv s3, a0\n${call("tkill", "s3", SIG.USR1)}`,
    signals: 1,
  },
};

/** How the last thread ends the process, while others still run, and what that adds to the output. */
const ENDINGS = {
  exit: { code: call("exit_group", 0), status: 0, prints: "" },
  exec: { code: 'exec "hello"\n', status: 0, prints: HELLO },
  kill: {
    code: `${call("getpid")} mv s3, a0\n${call("kill", "s3", SIG.KILL)} print "alive"\n`,
    status: 128 + SIG.KILL,
    prints: "",
  },
};

/** What a thread that never ends does over and over. */
const BACKGROUNDS = {
  stores: ROUND,
  "reads zeros": READ_ZEROS,
  vforks: inChild(VFORK, `${ROUND} exit`),
};

export const threadedScripts = fc.record({
  workers: fc.array(fc.array(fc.constantFrom(...Object.keys(ACTIONS)), { maxLength: 5 }), {
    minLength: 1,
    maxLength: 3,
  }),
  backgrounds: fc.array(fc.constantFrom(...Object.keys(BACKGROUNDS)), { maxLength: 2 }),
  ending: fc.constantFrom(...Object.keys(ENDINGS)),
  endsInLeader: fc.boolean(),
});

function start(name, index) {
  const id = `ids + ${4 * index}`;
  return `${call("clone", JOINABLE, `stacks + ${STACK_BYTES * (index + 1)}`, id, 0, id)} beqz a0, ${name}\n`;
}

function join(index) {
  const id = `ids + ${4 * index}`;
  return `8: lw s9, ${id}\n beqz s9, 9f\n${call("futex_time64", id, FUTEX.WAIT, "s9", 0)} j 8b\n9:\n`;
}

const wordsOf = (index) => `words + ${4096 * (PAGES + 1) * index + 4094}`;
const total = (script, key) => script.reduce((sum, name) => sum + (ACTIONS[name][key] ?? 0), 0);

export function threadedProgram({ workers, backgrounds, ending, endsInLeader }) {
  const bodies = [
    ...workers.map((script) => `${script.map((name) => ACTIONS[name].code).join("")} exit`),
    ...backgrounds.map((name) => `2: ${BACKGROUNDS[name]} j 2b`),
  ];
  const count = bodies.length + 1;
  const lastWords = workers.map((_, index) => showWord(`${wordsOf(index)} + ${4096 * (PAGES - 1)}`));
  const program = toy(`
    _start: ${call("rt_sigaction", SIG.USR1, "action", 0, 8)}
      ${bodies.map((_, index) => start(`thread${index}`, index)).join("")}
      ${workers.map((_, index) => join(index)).join("")}
      ${lastWords.join("")} lw t0, signals\n${show("t0")}
      ${endsInLeader ? "" : `${start("ending", bodies.length)}${join(bodies.length)}`}
    ending: ${ENDINGS[ending].code}
    ${bodies.map((body, index) => `thread${index}: la s0, ${wordsOf(index)}\n${body}\n`).join("")}
    round: mv t0, s0\n li t1, ${PAGES}\n li t3, PAGE
    1: lw t2, 0(t0)\n addi t2, t2, 1\n sw t2, 0(t0)\n add t0, t0, t3\n addi t1, t1, -1\n bnez t1, 1b\n ret
    handler: la t0, signals\n li t1, 1\n amoadd.w zero, t1, (t0)\n ret
    .data
    action: .word handler, 0, 0, 0
    signals: .word 0
    ids: .space ${4 * count}
    .bss
    .balign 4096
    zeros: .space 8192
    stacks: .space ${STACK_BYTES * count}
    words: .space ${4096 * (PAGES + 1) * count}`);

  const all = workers.flat();
  const numbers = [...workers.map((script) => total(script, "rounds")), total(all, "signals")];
  const output = `${HELLO.repeat(total(all, "greetings"))}${numbers.join(" ")} ${ENDINGS[ending].prints}`;
  return { program, output, status: ENDINGS[ending].status };
}
