import { execFileSync, spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import {
  existsSync,
  mkdirSync,
  openSync,
  readdirSync,
  readFileSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { DEMOS } from "../../src/system/programs/demos.js";
import { CLI, folderWith, pagewalk, scratchFolder } from "../support/cli.js";
import { CONFORMANCE } from "../support/machine.js";
import { findOnPath, skipsWithout } from "../support/tools.js";

function workspace(source = "") {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, "a.s"), `.include "pagewalk.inc"\n${source}`);
  return {
    cwd,
    read: (name) => readFileSync(join(cwd, name), "utf8"),
    run: (args, options) => pagewalk(["run", ...args.split(" ")], { cwd, ...options }),
  };
}

test("the guest has stdout, the narration has stderr, and the files agree with both", () => {
  const { run, read } = workspace();
  const { status, stdout, stderr } = run("cow --stats s.json --events e.jsonl");
  expect({ status, stdout }).toEqual({ status: 0, stdout: "child sees 2\nparent still sees 1\n" });
  expect(stderr).toContain(`pid 2  cow.s:31  sw t0, 0(s0)  store to 0x10010000
  walk     PDE[64] → PTE[16] = 0x00001205  frame 1  P=1 W=0 U=1 A=0 D=0  copy-on-write
  fault    error 7: user write to a present, read-only page
  kernel   frame 1 is shared with pid 1: copied to frame 2, PTE[16] = 0x00002007, invlpg
  restart  sw t0, 0(s0)`);
  expect(stderr).not.toContain("\x1b");
  const stats = JSON.parse(read("s.json"));
  expect(stats).toMatchObject({
    version: 1,
    exitStatus: 0,
    pageCopies: 1,
    faults: { total: 4, zeroFill: 1, file: 1, cow: 2, swapIn: 0, minor: 0, table: 0, fatal: 0 },
  });
  const events = read("e.jsonl")
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
  expect(events.filter(({ type }) => type === "fault").map(({ pid, kind }) => `${pid} ${kind}`)).toEqual([
    "1 file",
    "1 zeroFill",
    "2 cow",
    "1 cow",
  ]);
  expect(events.map(({ cycle }) => cycle)).toEqual(events.map(({ cycle }) => cycle).sort((a, b) => a - b));
});

test.skipIf(process.platform === "win32")("the built command can be run directly, as npx runs it", () => {
  expect(execFileSync(CLI, ["run", "-q", "hello"], { encoding: "utf8" })).toBe("Hello, virtual memory!\n");
});

test("bench prints what it does on Linux", () => {
  const { stdout } = pagewalk(["run", "-q", join(CONFORMANCE, "linux", "bench.elf")]);
  expect(stdout).toBe(readFileSync(join(CONFORMANCE, "linux", "bench.out"), "utf8"));
});

test("exit statuses, stdin and --quiet", () => {
  const { run } = workspace("syscall SYS_read_int\n 1: beqz a0, 1b\n syscall SYS_exit");
  expect(run("a.s -q", { input: "42\n" })).toEqual({ status: 42, stdout: "", stderr: "" });
  expect(run("a.s --max-instructions 1000", { input: "0" }).status).toBe(124);
  expect(run("segfault -q").status).toBe(128 + 11);
});

test("narration stops after a few dozen faults, unless --watch asks for more or filters it", () => {
  const { cwd, run } = workspace();
  writeFileSync(join(cwd, "scan.s"), DEMOS.get("scan").source.replace("# pagewalk: brief", ""));
  const told = (flags) => run(`scan.s ${flags}`.trim()).stderr.match(/^ {2}fault /gm).length;
  expect(told("")).toBe(40);
  expect(told("--watch faults")).toBe(161);
  expect(told("--watch address=array")).toBe(8);
  expect(told("--watch pid=1,address=0x10010000-0x10011fff")).toBe(16);
  expect(run("hello --watch walks").stderr).toContain("fill     sets A; physical address 0x00000000");
  expect(run("hello --watch cycles --window 0-102").stderr).toMatch(/0 \+1 +lookup .*\n +1 \+100 +read-pde /);
});

test("colour can be forced, and NO_COLOR wins", () => {
  expect(pagewalk(["run", "hello"], { env: { FORCE_COLOR: "1" } }).stderr).toContain("\x1b[");
  expect(pagewalk(["run", "hello"], { env: { FORCE_COLOR: "1", NO_COLOR: "1" } }).stderr).not.toContain(
    "\x1b",
  );
});

test.each([
  ["cwo", "did you mean 'cow'?"],
  ["cow --frame 4", "--frames"],
  ["cow --frames 3", "--frames must be a whole number from 4"],
  ["cow --policy lur", "did you mean 'lru'?"],
  ["cow --tlb 3x4", "power of two"],
  ["cow --walker software --tlb 8x2", "at least 3 ways"],
  ["cow --timing memroy=1", "did you mean 'memory'?"],
  ["a.s", "a.s:2:1: error"],
  ["cow --stats no/such/s.json", "cannot write no/such/s.json"],
  ["cow --file a.s --stats a.s", "refusing to overwrite a.s"],
])("run %s is refused", (args, message) => {
  const { status, stdout, stderr } = workspace("nonsense").run(args);
  expect({ status, stdout, stderr }).toEqual({
    status: 2,
    stdout: "",
    stderr: expect.stringContaining(message),
  });
  expect(stderr).not.toMatch(/^\s+at /m);
});

test("guest text cannot put control codes into the narration", () => {
  const { stderr } = workspace(
    'open "\\033[2Jx", O_RDWR | O_CREAT\n mv s0, a0\n map_file s0, PAGE\n lw t0, 0(a0) # \x1b[2J',
  ).run("a.s");
  expect(stderr).toContain("past the end of '\\x1b[2Jx'");
  expect(stderr).not.toContain("\x1b");
});

describe("--file and --out-dir", () => {
  test("a file of a few MiB, mapped and edited in 8 frames, comes out byte for byte right", () => {
    const { cwd, run } = workspace();
    const original = Buffer.from(
      Array.from({ length: 3 * 2 ** 20 + 123 }, (_, index) => Math.imul(index, 2654435761) >>> 24),
    );
    writeFileSync(join(cwd, "big.bin"), original);
    expect(run("mmap -q --frames 8 --file big.bin:notes.txt --out-dir out").status).toBe(0);
    const expected = original.map((byte) => (byte >= 97 && byte <= 122 ? byte - 32 : byte));
    expect(readFileSync(join(cwd, "out", "notes.txt")).equals(expected)).toBe(true);
    expect(readFileSync(join(cwd, "big.bin")).equals(original)).toBe(true);
  });

  test("an original is never overwritten, and the new contents are not lost", () => {
    const { cwd, run, read } = workspace();
    writeFileSync(join(cwd, "notes.txt"), "mine");
    const { status, stderr } = run("mmap -q --file notes.txt --out-dir .");
    expect(status).toBe(2);
    expect(read("notes.txt")).toBe("mine");
    expect(read("notes.txt.changed")).toBe("MINE");
    expect(stderr).toContain("refusing to overwrite");
  });

  test("no guest name leads outside the folder, even through a link", () => {
    const { cwd, run } = workspace(
      ["../x", "/y", "link/z"].map((name) => `open "${name}", O_WRONLY | O_CREAT`).join("\n"),
    );
    mkdirSync(join(cwd, "out"));
    symlinkSync(cwd, join(cwd, "out", "link"), "junction");
    expect(run("a.s -q --out-dir out").stderr).toContain("a link");
    expect(readdirSync(cwd)).toEqual(["a.s", "out"]);
    expect(readdirSync(join(cwd, "out"))).toEqual(["link", "x", "y"]);
  });
});

describe.skipIf(process.platform === "win32")("ending early", () => {
  async function start(...args) {
    const { cwd, read } = workspace('1: print "y\\n"\n j 1b');
    writeFileSync(join(cwd, "s.json"), "good");
    const child = spawn(process.execPath, [CLI, "run", "a.s", "--stats", "s.json", ...args], { cwd });
    const errors = child.stderr.toArray();
    await once(child.stdout, "data");
    return {
      cwd,
      read,
      child,
      async ending() {
        const [status] = await once(child, "close");
        return { status, stderr: Buffer.concat(await errors).toString() };
      },
    };
  }

  test("Ctrl-C still prints the summary, and writes whole statistics", async () => {
    const { child, read, ending } = await start();
    child.kill("SIGINT");
    expect(await ending()).toEqual({ status: 130, stderr: expect.stringContaining("effective access time") });
    expect(JSON.parse(read("s.json"))).toMatchObject({ ended: "interrupted", exitStatus: 130 });
  });

  test("a closed pipe ends it quietly, and leaves the old result", async () => {
    const { cwd, child, read, ending } = await start("-q");
    child.stdout.destroy();
    expect(await ending()).toEqual({ status: 141, stderr: "" });
    expect(read("s.json")).toBe("good");
    expect(readdirSync(cwd)).toEqual(["a.s", "s.json"]);
  });
});

describe("exports", () => {
  test("the waveform's cycles in each state agree with the ledger", () => {
    const { run, read } = workspace();
    run("fork-exec -q --table inverted --frames 8 --vcd w.vcd --stats s.json");
    const text = read("w.vcd");
    const buckets = new Map(
      [...text.matchAll(/state (\d+) = \S+ \((\w+)\)/g)].map(([, code, bucket]) => [Number(code), bucket]),
    );
    const id = /\$var wire 4 (\S+) state /.exec(text)[1];
    const spent = { total: 0 };
    let bucket;
    for (const line of text.split("$enddefinitions")[1].split("\n")) {
      if (line.endsWith(` ${id}`)) bucket = buckets.get(Number.parseInt(line.slice(1), 2));
      if (!line.startsWith("#")) continue;
      if (bucket) spent[bucket] = (spent[bucket] ?? 0) + Number(line.slice(1)) - spent.total;
      spent.total = Number(line.slice(1));
    }
    expect(spent).toEqual(JSON.parse(read("s.json")).cycles);
  });

  const vcd2fst = findOnPath("vcd2fst");
  test.skipIf(skipsWithout(vcd2fst, "the waveform test needs GTKWave's vcd2fst on the PATH"))(
    "GTKWave reads a window of it",
    () => {
      const { cwd, run } = workspace();
      run("cow -q --vcd w.vcd --window 50400-54000");
      execFileSync(vcd2fst, ["w.vcd", "w.fst"], { cwd });
      const back = execFileSync(findOnPath("fst2vcd"), ["w.fst"], { cwd, encoding: "utf8" });
      expect(back.match(/^#\d+/gm)).toEqual(expect.arrayContaining(["#50400", "#50640", "#54000"]));
      expect(back).toContain(`b${(0x10010000).toString(2).padStart(32, "0")}`);
    },
  );

  test("the timeline shows one process running while another waits for the disk", () => {
    const { run, read } = workspace();
    run("swap stack -q --frames 6 --perfetto t.json --stats s.json");
    const { traceEvents } = JSON.parse(read("t.json"));
    const tracks = new Map(
      traceEvents.filter(({ name }) => name === "thread_name").map(({ args, tid }) => [args.name, tid]),
    );
    expect([...tracks.keys()]).toEqual(["kernel", "disk", "pid 1 swap", "pid 2 stack"]);
    const slices = (track, name) =>
      traceEvents.filter(
        (event) => event.ph === "X" && event.tid === tracks.get(track) && event.name.startsWith(name),
      );
    const { disk } = JSON.parse(read("s.json"));
    expect(slices("disk", "").map(({ dur }) => dur)).toEqual(Array(disk.reads + disk.writes).fill(40));
    const overlaps = (a) => (b) => a.ts < b.ts + b.dur && b.ts < a.ts + a.dur;
    expect(
      slices("pid 1 swap", "running").some((running) =>
        slices("pid 2 stack", "asleep").some(overlaps(running)),
      ),
    ).toBe(true);
    expect(traceEvents.find(({ ph }) => ph === "C").args).toEqual({ free: 6 });
  });

  test("a recorded trace replays to the live count", () => {
    const { cwd, run, read } = workspace();
    run("locality -q --frames 4 --policy fifo --trace-out t.txt --stats s.json");
    const { results } = JSON.parse(
      pagewalk("replay t.txt --policy fifo --frames 4 --json".split(" "), { cwd }).stdout,
    );
    expect(results[0].faults).toBe(JSON.parse(read("s.json")).faults.total);
  });
});

describe("what a run says on stderr", () => {
  test("--quiet keeps the warnings, and one line for the first process's death", () => {
    const { run } = folderWith({ "a.s": "li a7, 2\n ecall\n ecall\n sw zero, 0(zero)" });
    const { status, stderr } = run("run -q a.s");
    expect(status).toBe(139);
    expect(stderr.split("\n")).toEqual([
      expect.stringMatching(/warning: a\.s:2: .*print float/),
      expect.stringMatching(/SIGSEGV: kills pid 1 at a\.s:4/),
      "",
    ]);
    expect(run("run a.s --window 1-2").stderr).toMatch(/print float.*SIGSEGV: kills/s);
    expect(run("compare a.s --frames 4,5").stderr).toMatch(/^warning: a\.s:2: .*print float[^\n]*\n$/);
  });

  test("a fault on a fetch is called a fetch", () => {
    expect(pagewalk(["run", "hello"]).stderr).toContain(
      "error 4: user instruction fetch from a page that is not present",
    );
  });

  test.skipIf(!existsSync("/dev/full")).each(["run -q hello", "programs", "disasm hello"])(
    "%s to a full disk",
    (line) => {
      const stdio = ["ignore", openSync("/dev/full", "w"), "pipe"];
      expect(
        spawnSync(process.execPath, [CLI, ...line.split(" ")], { stdio, encoding: "utf8" }),
      ).toMatchObject({
        status: 2,
        stderr: expect.stringMatching(/^error: cannot write .*: the disk is full\n$/),
      });
    },
  );
});
