// Drives gdb itself. The values are those that the programs' own arithmetic gives.
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { CLI, pagewalk, scratchFolder } from "../support/cli.js";
import { findOnPath, skipsWithout } from "../support/tools.js";

const GDB = findOnPath("gdb-multiarch");
const LLDB = findOnPath("lldb");

const SQUARES = `#include <stdio.h>
#include <string.h>
char big[20][4096];
int total;
static int square(int n) {
    int result = n * n;
    return result;
}
int main(int argc, char **argv) {
    for (int i = 1; i <= 3; i++)
        total += square(i);
    for (int i = 0; i < 20; i++) big[i][0] = i + 1;
    printf("total %d\\n", total);
    if (argc > 1) strcpy(NULL, argv[0]);
    return 7;
}`;

const LOCKED_UP = `#include <pthread.h>
pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
int turns; _Thread_local int own;
void *work(void *number) {
    turns += own = (int)number;
    pthread_mutex_lock(&lock);
    return 0;
}
int main(void) {
    pthread_t threads[2];
    for (int i = 0; i < 2; i++) pthread_create(&threads[i], 0, work, (void *)(10 + i));
    for (int i = 0; i < 2; i++) pthread_join(threads[i], 0);
}`;

const BUMPS = `#include <pthread.h>
int counts[3];
void bump(int who) {
    counts[who]++;
}
void *work(void *who) {
    for (int i = 0; i < 50; i++) bump((int)who);
    return 0;
}
int main(void) {
    pthread_t threads[3];
    for (int i = 0; i < 3; i++) pthread_create(&threads[i], 0, work, (void *)i);
    for (int i = 0; i < 3; i++) pthread_join(threads[i], 0);
    return counts[0] + counts[1] + counts[2] - 143;
}`;

/** Gives what gdb printed for each command. */
function gdb(source, program, commands) {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, "demo.c"), source);
  expect(pagewalk(["asm", "demo.c", "-o", "demo.elf"], { cwd }).status).toBe(0);
  const target = `target remote | "${process.execPath}" "${CLI}" debug ${program} --gdb stdio`;
  const script = [target, ...commands].flatMap((command) => ["-ex", command, "-ex", "echo @@"]);
  const file = program.startsWith("demo.elf") ? ["demo.elf"] : [];
  // gdb shows the program's own output on stderr.
  const { stdout } = spawnSync(
    "sh",
    ["-c", '"$@" 2>&1', "sh", GDB, "-q", "-batch", "-nx", ...file, ...script],
    { cwd, encoding: "utf8" },
  );
  return stdout.split("@@").slice(1, -1);
}

/** Each step is a command, and what it must print. */
function expectSession(source, program, steps) {
  const printed = gdb(
    source,
    program,
    steps.map(([command]) => command),
  );
  const expected = steps.map(([, pattern = /^/]) => expect.stringMatching(pattern));
  expect(printed).toEqual(expected);
}

describe.skipIf(skipsWithout(GDB, "gdb-multiarch is not on the PATH"))("gdb", () => {
  test.each(["demo.elf", "demo.c --frames 4 --table sv39"])(
    "breaks, prints, watches and goes backward in %s",
    (program) => {
      expectSession(SQUARES, program, [
        ["break square"],
        ["continue", /square \(n=1\) at demo.c:6/],
        ["continue", /square \(n=2\)/],
        ["next", /return result/],
        ["print result", /= 4\n/],
        ["backtrace", /#0 +square \(n=2\).*\n#1 .* in main .*demo.c:11\n$/],
        ["reverse-continue", /square \(n=2\) at demo.c:6/],
        ["reverse-continue", /square \(n=1\)/],
        ["delete"],
        ["watch total"],
        ["continue", /Old value = 0\nNew value = 1\n/],
        ["continue", /Old value = 1\nNew value = 5\n/],
        ["reverse-continue", /Old value = 5\nNew value = 1\n.*demo.c:11/],
        ["delete"],
        ["reverse-continue", /No more reverse-execution history/],
        ["print total", /= 0\n/],
        ["tbreak 13"],
        ["continue", /demo.c:13/],
        ["print big[2][0]", /= 3 /],
        ["monitor maps", /rw private +stack/],
        ["continue", /total 14\n.*exited with code 07/s],
      ]);
    },
  );

  test("sets a variable, calls a function, and stops in front of a crash", () => {
    expectSession(SQUARES, "demo.c", [
      ["tbreak 13"],
      ["continue"],
      ["print square(12)", /= 144\n/],
      ["set var argc = 2"],
      ["continue", /SIGSEGV kills pid 1 at demo.c:14, in strcpy.*received signal SIGSEGV/s],
      ["backtrace", /in main \(argc=2.*demo.c:14/],
      ["break demo.c:12"],
      ["reverse-continue", /main \(argc=1/],
      ["delete"],
      ["continue", /received signal SIGSEGV/],
      ["continue", /terminated with signal SIGSEGV/],
    ]);
  });

  test.each(["--quantum 3000", "--quantum 1 --frames 4"])(
    "counts every hit of every thread, with %s",
    (flags) => {
      expectSession(BUMPS, `demo.c ${flags}`, [
        ["break bump"],
        ["ignore 1 9999"],
        ["tbreak 14"],
        ["continue", /demo.c:14/],
        ["info breakpoints", /already hit 150 times/],
        // The past is replayed with the order of threads that it had.
        ["delete"],
        ["watch counts[1]"],
        ["reverse-continue", /Old value = 50\nNew value = 49\n/],
        ["delete"],
        ["continue", /exited with code 07/],
      ]);
    },
  );

  test("follows threads, and shows where each is in a deadlock", () => {
    expectSession(LOCKED_UP, "demo.c --frames 4 --quantum 5000", [
      ["watch turns"],
      ["continue", /Thread [23] hit .*Old value = 0\nNew value = 1[01]\n/s],
      ["continue", /New value = 21\n/],
      ["print own == (int)number && own > 0", /= 1\n/],
      ["continue", /every process is asleep.*SIGKILL/s],
      ["thread apply all backtrace", /in work .*demo.c:6.*in main .*demo.c:12/s],
      ["reverse-continue", /Old value = 21\nNew value = 1[01]\n.*demo.c:5/s],
    ]);
  });
});

test.skipIf(skipsWithout(LLDB, "lldb is not on the PATH"))(
  "lldb shows a whole backtrace, with its arguments",
  async () => {
    const cwd = scratchFolder();
    writeFileSync(join(cwd, "demo.c"), SQUARES);
    pagewalk(["asm", "demo.c", "-o", "demo.elf"], { cwd });
    const server = spawn(process.execPath, [CLI, "debug", "demo.elf", "--gdb", "0"], { cwd });
    onTestFinished(() => server.kill());
    const [greeting] = await once(server.stderr, "data");
    const [address] = /127\.0\.0\.1:\d+/.exec(greeting);
    const script = [`gdb-remote ${address}`, "b square", "continue", "bt"].flatMap((command) => [
      "-o",
      command,
    ]);
    const options = { cwd, encoding: "utf8", timeout: 60_000 };
    const { stdout } = spawnSync(LLDB, ["--batch", "--no-lldbinit", "demo.elf", ...script], options);
    expect(stdout).toMatch(
      /#0: .*square\(n=1\) at demo.c:6.*\n.*#1: .*main\(argc=1.* at demo.c:11.*\n.*#2: .*libc_start_main/,
    );
  },
);
