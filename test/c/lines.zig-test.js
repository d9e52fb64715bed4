// A C program's story, in its own lines.
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { loadProgram } from "../../src/system/programs/program.js";
import { slimmedElf } from "../../src/system/programs/slim-elf.js";
import { pagewalk, ROOT, runSource, scratchFolder } from "../support/cli.js";
import { run } from "../support/machine.js";

const DEMO = `#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>
_Alignas(4096) char pages[4][4096];
static void scribble(char *p) {
    strcpy(p, "child");
    _exit(0);
}
int main(void) {
    char *p = malloc(100);
    for (int i = 0; i < 100; i++) malloc(3000);
    for (int i = 1; i < 4; i++)
        pages[i][8] = 1;
    if (fork() == 0) scribble(p);
    wait(NULL);
}`;

const programsIn = (...folder) =>
  readdirSync(join(ROOT, ...folder))
    .filter((name) => name.endsWith(".c"))
    .map((name) => [name, join(ROOT, ...folder)]);

test("cow.c tells its story in 60 lines or fewer", () => {
  const { stdout, stderr } = pagewalk(["run", "cow.c"]);
  expect((stdout + stderr).split("\n").length).toBeLessThanOrEqual(60);
  expect(
    stderr.match(/pid 2 {2}cow\.c:\d+ {2}data\[page]\[0] = 'c'; {2}store to 0x\w+ \(data/g),
  ).toHaveLength(4);
});

test("a fault is told at the program's line, with its variable, and malloc's are folded", () => {
  const { stderr } = runSource(DEMO);
  expect(stderr).toMatch(/pid 2 {2}demo\.c:7 {2}strcpy\(p, "child"\); {2}in stpcpy {2}store to/);
  expect(stderr.match(/\(pages\+\d+\)/g)).toEqual([1, 2, 3].map((page) => `(pages+${page * 4096 + 8})`));
  // A hundred blocks of 3,000 bytes lie on more than 73 pages, and malloc writes beside each.
  const [folded, ...others] = stderr.split("\n").filter((line) => line.includes("demo.c:12"));
  expect(Number(/(\d+) faults on its own pages, in malloc/.exec(folded)[1])).toBeGreaterThan(73);
  expect(others).toEqual([]);
  expect(stderr).not.toContain("only counted");
});

test("nothing is lost by folding, and no page is said to be of the source", () => {
  const folded = runSource(DEMO).stderr;
  const whole = runSource(DEMO, ["--watch", "faults"]).stderr;
  const stories = (text) => text.match(/^ {2}fault /gm).length;
  const counts = Array.from(
    folded.matchAll(/(\d+) (?:more )?faults? (?:in the C library|on its own pages|at those lines)/g),
    ([, count]) => Number(count),
  );
  expect(counts.reduce((sum, count) => sum + count) + stories(folded)).toBe(stories(whole));
  expect(whole).toMatch(/reads page \d+ of the program/);
  expect(whole).not.toMatch(/start-up|library:|'demo\.c'/);
});

test("--by-line has each line's faults, and its columns add up to the summary's", () => {
  const { stderr } = runSource(DEMO, ["--by-line", "--watch", "none"]);
  const rows = Array.from(
    stderr.matchAll(/^(demo\.c:\d+|\(no line\)) +((?:\d+ *)+)/gm),
    ([, place, cells]) => [place, cells.trim().split(/ +/).map(Number)],
  );
  const sum = (column) => rows.reduce((total, [, cells]) => total + cells.at(column), 0);
  expect(sum(0)).toBe(Number(/^faults +(\d+)/m.exec(stderr)[1]));
  expect(sum(-1)).toBe(Number(/(\d+) misses in/.exec(stderr)[1]));
  // Three pages are touched for the first time.
  const [total, zeroFill] = new Map(rows).get("demo.c:14");
  expect({ total, zeroFill }).toEqual({ total: 3, zeroFill: 3 });
});

test.each([
  ...programsIn("programs"),
  ...programsIn("test", "conformance", "c"),
  ...programsIn("test", "c", "native"),
])("in %s, every fault after main begins has a line of the program", (name, cwd) => {
  const file = join(scratchFolder(), "events.jsonl");
  // Few frames, so that the library's pages keep coming back. tlb.c would then thrash.
  const frames = name === "tlb.c" ? "28" : "12";
  pagewalk(["run", "-q", name, "--frames", frames, "--events", file], { cwd });
  const events = readFileSync(file, "utf8").trim().split("\n").map(JSON.parse);
  const hasBegun = new Set();
  const lineless = [];
  for (const { type, pid, child, place } of events) {
    if (type === "fork") hasBegun.add(child);
    if (type === "exec") hasBegun.delete(pid);
    if (type !== "fault") continue;
    if (place.startsWith(`${name}:`) || place.startsWith("show.h:")) hasBegun.add(pid);
    else if (hasBegun.has(pid)) lineless.push(place);
  }
  expect(hasBegun.size).toBeGreaterThan(0);
  expect([...new Set(lineless)]).toEqual([]);
});

test("a loop that only touches pages is kept, and a crash in the library is told at the line that called it", () => {
  const source =
    "#include <string.h>\nchar a[200][4096];\nint main(void) {\nfor (int i = 0; i < 200; i++) a[i][9] = 1;\nmemset((char *)8, 0, 99);\n}";
  const { stderr } = runSource(source, ["--watch", "faults"]);
  expect(stderr.match(/demo\.c:4 .*store to/g).length).toBeGreaterThanOrEqual(199);
  expect(stderr).toContain("kills pid 1 at demo.c:5, in memset");
});

test("a call through a null pointer, and a block freed twice, are told at their lines", () => {
  expect(runSource("void (*f)(void);\nint main(void) {\nf();\n}").stderr).toContain(
    "kills pid 1 at demo.c:3",
  );
  const twice = "#include <stdlib.h>\nint main(void) {\nvoid *p = malloc(9);\nfree(p);\nfree(p);\n}";
  expect(runSource(twice).stderr).toContain("kills pid 1 at demo.c:5, in free");
});

test("the debugger steps by line, and its backtrace goes through the library", () => {
  const input = "break 7\nc\nstep 6\nbt\nstep line\nbreak 16\n";
  const { stdout } = runSource(DEMO, [], { command: "debug", input });
  expect(stdout).toMatch(
    /#0 .* st[rp]cpy\n(#\d .*\n)?#\d .* scribble +demo\.c:7 .*\n#\d .* main +demo\.c:15 .*\n\(pagewalk\)/,
  );
  expect(stdout).toContain("pid 2  next: demo.c:8  _exit(0);");
  const lines = runSource(DEMO, [], {
    command: "debug",
    input: `break 13\nc\ndelete\n${"sl\n".repeat(7)}`,
  }).stdout;
  expect(lines.match(/(?<=next: demo\.c:)\d+/g).map(Number)).toEqual([13, 14, 13, 14, 13, 14, 13, 15]);
});

test("a C++ program keeps its symbols, and the library's templates are not taken for its own lines", () => {
  const cwd = scratchFolder();
  const source = `#include <iostream>
#include <map>
#include <vector>
namespace store { int table[5000]; }
int main() {
  std::map<int, std::vector<int>> lists;
  lists[1].resize(3000, 7);
  store::table[2500] = lists[1][2999];
  std::cout << store::table[2500] << std::endl;
}`;
  writeFileSync(join(cwd, "big.cpp"), source);
  const { stdout, stderr } = pagewalk(["run", "big.cpp", "--watch", "pid=1"], { cwd });
  expect(stdout).toBe("7\n");
  expect(stderr).toMatch(/start-up: \d+ faults/);
  expect(stderr).toMatch(/big\.cpp:8 .*\(store::table\+10000\)/);
  expect(
    stderr
      .match(/^cycle .* (load from|store to|fetch from) .*/gm)
      .filter((line) => !line.includes("big.cpp:")),
  ).toEqual([]);
}, 600_000);

test("damage that the library finds is told as that, in the function that did it", () => {
  const smashing =
    "#include <string.h>\nvoid f(int n) {\nchar b[8];\nmemset(b, 65, n);\n}\nvoid unused(void) {}\nint main(void) { f(64); unused(); }";
  expect(runSource(smashing, ["-q"]).stderr).toMatch(
    /demo\.c:5, in __stack_chk_fail: .*past the end of a local array/,
  );
  const freeing = "#include <stdlib.h>\nint main(void) {\nint local[9] = {0};\nfree(local + 1);\n}";
  expect(runSource(freeing, ["-q"]).stderr).toMatch(/demo\.c:4, in free: .*freeing what is no block/);
});

test("a thread's overflow, a deadlock and a full address space are each named", () => {
  const threaded = (work, main) =>
    `#include <pthread.h>\npthread_t t, first;\nvoid *work(void *_) { ${work} }\nint main(void) { first = pthread_self(); ${main} }`;
  const one = "pthread_create(&t, 0, work, 0); pthread_join(t, 0);";
  const told = (source) => runSource(source, ["-q"]).stderr;
  expect(told(threaded("char room[2000]; return work(room);", one))).toMatch(
    /demo\.c:3: .*this thread's stack: the stack has overflowed/,
  );
  expect(told(threaded("pthread_join(first, 0);", one))).toMatch(
    /demo\.c:4, in pthread_join: .*thread 2 waits at demo\.c:3/,
  );
  expect(
    told(
      threaded(
        "return 0;",
        "pthread_create(&t, 0, work, 0); while (!pthread_create(&t, 0, work, 0));",
      ).replace("return 0;", "pthread_join(first, 0);"),
    ),
  ).toContain("pthread_attr_setstacksize");
});

test("a constructor's fault is the program's own, and not the library's start-up", () => {
  const source =
    "char a[3][4096];\n__attribute__((constructor)) void early(void) {\na[1][0] = 1;\n}\nint main(void) {}";
  expect(runSource(source).stderr).toMatch(/demo\.c:3 .*\(a\+4096\)/);
});

test("under -O2, code that is inlined from a header has a line of the function that it is in", () => {
  const cwd = scratchFolder();
  writeFileSync(
    join(cwd, "fast.cpp"),
    "#include <vector>\nint main(int argc, char **) {\nstd::vector<char> v(argc * 50000, 1);\nreturn v[argc * 999] - 1;\n}",
  );
  const { stderr } = pagewalk(["run", "fast.cpp", "--cflags", "-O2"], { cwd });
  expect(stderr).toMatch(/fast\.cpp:\d .*in memset/);
  expect(stderr).not.toMatch(/\w\+0x/);
}, 600_000);

test("a program that is slimmed for a link has the same events, lines and all", () => {
  const path = join(scratchFolder(), "threads.elf");
  pagewalk(["asm", join(ROOT, "test/c/native/threads.c"), "-o", path]);
  const elf = readFileSync(path);
  const eventsOf = (bytes) => run(loadProgram("threads.elf", bytes), { frames: 12 }, { listen: true }).events;
  expect(eventsOf(slimmedElf(elf))).toEqual(eventsOf(elf));
});
