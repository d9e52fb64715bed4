import { describe, expect, test } from "vitest";
import { changedFiles } from "../../src/system/inspection/guest-files.js";
import { checkNothingHeld } from "../support/invariants.js";
import { boot, run, toy } from "../support/machine.js";

/** Runs the lines, and gives a0 as they leave it. */
const resultOf = (source, settings, options) =>
  run(toy(`${source}\n print_int a0`), settings, options).output;

const ECHO = toy(`
  _start: addi s0, sp, 4
  1:  lw a0, 0(s0)
      beqz a0, 2f
      syscall SYS_print_string
      print "|"
      addi s0, s0, 4
      j 1b
  2:  lw a0, 0(sp)
      syscall SYS_exit`);

test("the stack starts with argc and argv, even when they fill several pages", () => {
  const long = "x".repeat(10_000);
  const { output, stats } = run(ECHO, { frames: 4 }, { args: ["é", long, ""] });
  expect(output).toBe(`toy.s|é|${long}||`);
  expect(stats.exitStatus).toBe(4);
});

describe("execve", () => {
  const execWith = (name) =>
    toy(
      `.data\nname: .asciz "${name}"\nword: .asciz "hi"\nargv: .word name, word, 0\n.text\n la a0, name\n la a1, argv\n li a2, 0\n syscall SYS_execve\n print_int a0`,
    );

  test("runs a file with new arguments", () => {
    const { output, stats, system } = run(execWith("echo"), { frames: 4 }, { files: { echo: ECHO.elf } });
    expect(output).toBe("echo|hi|");
    expect(stats.exitStatus).toBe(2);
    expect(stats.processes[0].program).toBe("echo");
    checkNothingHeld(stats, system.settings);
  });

  test("fails and carries on", () => {
    expect(run(execWith("nothing")).output).toBe("-2");
    expect(run(execWith("notes"), {}, { files: { notes: "plain text" } }).output).toBe("-8");
    expect(resultOf('open "echo", O_RDWR\n exec "echo"', {}, { files: { echo: ECHO.elf } })).toBe("-26");
  });

  test("two processes that run one program share its frames, and one read", () => {
    const { output, stats } = run(["hello", "hello"]);
    expect(output).toBe("Hello, virtual memory!\n".repeat(2));
    expect({
      diskReads: stats.disk.reads,
      fileFaults: stats.faults.file,
      minorFaults: stats.faults.minor,
    }).toEqual({ diskReads: 1, fileFaults: 1, minorFaults: 1 });
  });
});

test("fork gives EAGAIN at the limit, and a fork bomb leaves nothing behind", () => {
  const { stats, output, system } = run(
    toy("1: fork\n bgez a0, 1b\n print_int a0\n li s0, 20\n 2: yield\n addi s0, s0, -1\n bnez s0, 2b"),
    { maxProcesses: 16, frames: 4 },
  );
  expect(stats.processesStarted).toBe(16);
  expect(output).toEqual("-11".repeat(16));
  checkNothingHeld(stats, system.settings);
});

test("others run while one sleeps on the disk", () => {
  const spinner = toy("li t0, 4000\n 1: addi t0, t0, -1\n bnez t0, 1b");
  const [alone, beside] = [["swap"], ["swap", spinner]].map(
    (programs) => run(programs, { frames: 5, quantum: 5000 }).stats.cycles.idle,
  );
  expect(beside).toBeLessThan(alone / 2);
});

test("a long write is not split by another process's, however often it sleeps", () => {
  const writer = toy(`
        map_memory 6 * PAGE
        mv s0, a0
        fork
        snez t1, a0
        addi t1, t1, 'a'
        li t0, 6 * PAGE
    1:  addi t0, t0, -1
        add t2, s0, t0
        sb t1, 0(t2)
        bnez t0, 1b
        li a0, 1
        mv a1, s0
        li a2, 6 * PAGE
        syscall SYS_write`);
  expect(run(writer, { frames: 4, quantum: 20_000 }).output).toMatch(/^(a{24576}b{24576}|b{24576}a{24576})$/);
});

describe("the console", () => {
  test("RARS's print calls", () => {
    const calls = [1, 36, 34, 35]
      .map((number) => `li a0, -2\n syscall ${number}\n li a0, ' '\n syscall SYS_print_char`)
      .join("\n");
    expect(run(toy(`${calls}\n syscall 10\n ebreak`)).output).toBe(
      `-2 4294967294 0xfffffffe ${"1".repeat(31)}0 `,
    );
  });

  test("RARS's read calls, with Windows line ends", () => {
    const source =
      "syscall SYS_read_int\n print_int a0\n syscall SYS_read_char\n syscall SYS_print_char\n li a0, 64\n syscall SYS_sbrk\n li a1, 64\n syscall SYS_read_string\n syscall SYS_print_string\n syscall SYS_read_char";
    expect(resultOf(source, {}, { input: "\ufeff -42\r\nhello\r\n" })).toBe("-42hello\n-1");
  });

  test("what is not a number reads as 0, with a warning", () => {
    const { output, ofType } = run(
      toy("syscall SYS_read_int\n print_int a0"),
      {},
      { input: "ten\n", listen: true },
    );
    expect(output).toBe("0");
    expect(ofType("warning")[0].message).toContain("'ten'");
  });

  test("waiting for input takes no simulated time", () => {
    const program = toy("fork\n syscall SYS_read_int\n print_int a0");
    const { system, output } = boot(program, {}, { input: null });
    for (const piece of ["1", "2\n", "34\n"]) {
      expect(system.run()).toBe("input");
      system.terminal.type(Buffer.from(piece));
    }
    expect(system.run()).toBe("finished");
    const atOnce = run(program, {}, { input: "12\n34\n" });
    expect(output()).toEqual(atOnce.output);
    expect(system.cycle).toEqual(atOnce.system.cycle);
  });
});

describe("files", () => {
  const write = (bytes) => `la a1, _start\n li a2, ${bytes}\n syscall SYS_write`;

  test("a write stops short when the store is full, and the next gives ENOSPC", () => {
    const source = `_start: open "f", O_WRONLY | O_CREAT\n mv s0, a0\n ${write(4000)}\n mv a0, s0\n ${write(4000)}\n print_int a0\n mv a0, s0\n ${write(1)}`;
    expect(resultOf(source, { storePages: 1 })).toBe("96-28");
  });

  test("names are kept inside the store, and only changed files are reported", () => {
    const source = ["../../up", "/etc/passwd", "a/./b/../c"]
      .map((name) => `open "${name}", O_WRONLY | O_CREAT`)
      .join("\n");
    const { system } = run(toy(`${source}\n open "kept", O_RDWR`), {}, { files: { kept: "x" } });
    expect([...changedFiles(system).keys()]).toEqual(["up", "etc/passwd", "a/c"]);
  });

  test("O_APPEND writes at the end", () => {
    const { system } = run(
      toy(
        '.data\nx: .ascii "!"\n.text\n open "f", O_WRONLY | O_APPEND\n la a1, x\n li a2, 1\n syscall SYS_write',
      ),
      {},
      { files: { f: "hi" } },
    );
    expect(Buffer.from(changedFiles(system).get("f")).toString()).toBe("hi!");
  });

  test.each([
    ["msync", "li a2, 4\n syscall SYS_msync"],
    ["munmap", "syscall SYS_munmap"],
    ["exit", "exit"],
  ])("a dirty mapped page is written at %s", (name, call) => {
    const source = `open "f", O_RDWR\n map_file a0, PAGE\n sw a0, 0(a0)\n li a1, PAGE\n ${call}\n syscall SYS_getpid`;
    const { events, stats } = run(toy(source), {}, { files: { f: "12345678" }, listen: true });
    const next = events
      .slice(events.findIndex(({ type }) => type === "clean"))
      .find(({ type }) => type === "syscall" || type === "exit");
    expect(next.name ?? next.type).toEqual(name);
    expect(stats.disk.writes).toBe(1);
  });
});
