// Times each job beside its baseline, and prints the ratios. docs/performance.md describes them.
// It needs qemu-riscv32, mawk, zig, and the tools of `npm run test:qemu`; a job that lacks one is left out.
//
//   npm run bench -- WORD…              only the jobs whose names have one of those words
//   npm run bench -- --against COMMIT   also builds that commit, and times each job in it
import { spawnSync } from "node:child_process";
import {
  chmodSync,
  copyFileSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { cpus, tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { program } from "commander";
import { Kernel, Plan } from "../test/qemu/kernels.js";

program
  .name("npm run bench --")
  .argument("[words...]", "run only the jobs whose names have one of these")
  .option("--against <COMMIT>", "also build that commit, and time each job in it")
  .parse();
const words = program.args;
const commit = program.opts().against;

const inRepository = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));
const folder = mkdtempSync(join(tmpdir(), "pagewalk-"));
process.on("exit", () => rmSync(folder, { recursive: true }));

function write(name, text) {
  writeFileSync(join(folder, name), text);
  return name;
}

// Not `maxRSS`, which a child inherits from this large process.
const PRINT_PEAK = `import { readFileSync } from "node:fs";
  process.on("exit", () => console.error("peak", /VmHWM:\\s*(\\d+)/.exec(readFileSync("/proc/self/status", "utf8"))[1]));`;
const MEMORY_PROBE = pathToFileURL(join(folder, write("peak.mjs", PRINT_PEAK))).href;
const COMMAND = inRepository("dist/pagewalk.cjs");
const pagewalk = (line, ...nodeFlags) => [process.execPath, ...nodeFlags, COMMAND, ...line.split(" ")];

/** Node's own variables, such as one that loads certificates, would slow job and baseline alike and flatter the ratio. */
const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith("NODE_")));

function execute([command, ...args], cwd = folder) {
  const started = performance.now();
  const { error, status, stderr } = spawnSync(command, args, {
    cwd,
    env,
    stdio: ["ignore", "ignore", "pipe"],
    encoding: "utf8",
  });
  if (error || status !== 0) throw error ?? new Error(stderr);
  return { ms: performance.now() - started, stderr };
}

const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/** Medians, from runs that take turns so that all meet the same noise. */
function race(commands, rounds = 5) {
  const times = Array.from({ length: rounds }, () => commands.map((each) => execute(each).ms));
  return commands.map((_, index) => median(times.map((round) => round[index])));
}

let traces = 0;

/** Nine references in ten fall in 1,500 pages that drift, and the rest anywhere in 20,000. */
function trace(length, lineOf = (page) => page, heading = "") {
  let state = 1;
  const below = (limit) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor((state / 2 ** 32) * limit);
  };
  const pages = Int32Array.from({ length }, (_, time) =>
    below(10) ? (below(1500) + (time >> 12)) % 20_000 : below(20_000),
  );
  return write(`${++traces}.trace`, `${heading}${Array.from(pages, lineOf).join("\n")}\n`);
}

/** Touches that many pages in turn, over and over, so that every access faults once memory is too small. */
function sweeper(pages, stores, access = "sw s1") {
  return write(
    `sweep-${pages}-${stores}-${access.slice(0, 2)}.s`,
    `.bss\nstart: .space ${pages} * 4096\n.text\nla s0, start\n li s1, ${stores}\n li s2, ${pages}\n1: remu t0, s1, s2\n slli t0, t0, 12\n add t0, t0, s0\n ${access}, 0(t0)\n addi s1, s1, -1\n bnez s1, 1b\n`,
  );
}

/** 250,000 faults at either size, unless the policy keeps part of the loop. The first filling of memory is part of the time. */
const faultsAt = (frames, policy) =>
  pagewalk(
    `run -q ${sweeper(frames + 64, 250_000)} --frames ${frames} --swap-pages 100000 --policy ${policy}`,
  );

/** No page is used twice, so no policy can avoid any of the 250,000 faults. */
const firstTouches = (frames, policy) =>
  pagewalk(`run -q ${sweeper(250_000, 250_000, "lw t1")} --frames ${frames} --policy ${policy}`);

/** Builds the commit in a folder of its own, and gives that folder. */
function buildCommit() {
  const root = join(folder, "commit");
  mkdirSync(root);
  try {
    execute(["git", "archive", "-o", join(root, "all.tar"), commit], inRepository(""));
    execute(["tar", "xf", "all.tar"], root);
    execute(["npm", "ci", "--ignore-scripts"], root);
    execute(["npm", "run", "build"], root);
  } catch (error) {
    program.error(`error: cannot build ${commit}: ${error.message.trim()}`);
  }
  return root;
}

/** The same job in the other commit, if one was given and it can do the job. */
function inOtherCommit(job) {
  if (!otherRoot) return undefined;
  const command = ["dist/pagewalk.cjs", "dist/pagewalk.js"]
    .map((path) => join(otherRoot, path))
    .find(existsSync);
  const otherJob = job.map((word) => (word === COMMAND ? command : word));
  try {
    execute(otherJob);
    return otherJob;
  } catch (error) {
    console.error(`${commit} cannot do the next job: ${error.message.trim().split("\n")[0]}`);
    return undefined;
  }
}

/** Times a job, its baseline if it has one, and the same job in the other commit. */
function compare(job, baseline, { rounds } = {}) {
  const commands = Object.entries({ job, baseline, other: inOtherCommit(job) });
  const present = commands.filter(([, command]) => command);
  const times = race(
    present.map(([, command]) => command),
    rounds,
  );
  return Object.fromEntries(present.map(([name], index) => [name, times[index]]));
}

/** Builds a program of scripts/bench as `run` would, so that every side runs the same file. */
function built(name) {
  execute(["zig", "version"]);
  copyFileSync(inRepository(`scripts/bench/${name}.c`), join(folder, `${name}.c`));
  execute(pagewalk(`asm ${name}.c -o ${name}.elf`));
  chmodSync(join(folder, `${name}.elf`), 0o755);
  return `${name}.elf`;
}

const forker = (count) =>
  pagewalk(
    `run -q --max-processes 512 ${write(`fork-${count}.s`, `.include "pagewalk.inc"\n li s0, ${count}\n1: fork\n beqz a0, 2f\n addi s0, s0, -1\n bnez s0, 1b\n2: li s1, 400\n3: sw s1, -4(sp)\n yield\n addi s1, s1, -1\n bnez s1, 3b\n`)}`,
  );
const source = (lines) =>
  pagewalk(
    `asm -o out.elf ${write(`lines-${lines}.s`, Array.from({ length: lines }, (_, index) => `l${index}: bne t0, t1, l${Math.max(0, index - 9)}\n`).join(""))}`,
  );
const toucher = (pages) => pagewalk(`run -q ${sweeper(pages, 2 * pages)}`);

const MODEL = readFileSync(inRepository("src/lab/model.ts"));
const checking = () => pagewalk(`lab check ${write("model.ts", MODEL)}`);

/** Marks that many copies of the model, on stage 3. */
function grading(count, ...nodeFlags) {
  mkdirSync(join(folder, `class-${count}`), { recursive: true });
  for (let student = 0; student < count; student++) write(`class-${count}/${student}.ts`, MODEL);
  const course = write("course.json", JSON.stringify({ stages: [{ stage: 3 }] }));
  return pagewalk(
    `lab grade class-${count} --course ${course} --csv marks.csv --reports reports`,
    ...nodeFlags,
  );
}

async function stepBack(root) {
  const { assemble, createSystem } = await import(pathToFileURL(join(root, "dist/index.js")));
  const system = createSystem({
    program: assemble(
      ".bss\nb: .space 1 << 21\n.text\nla s0, b\n1: addi t0, t0, 260\n slli t1, t0, 11\n srli t1, t1, 11\n add t1, t1, s0\n sw t0, 0(t1)\n j 1b",
    ),
  });
  const run = timed(() => system.run({ instructions: 10_000_000 }));
  const back = (steps) => timed(() => system.rewind({ instruction: 10_000_000 - steps }));
  return { job: Math.max(...[1, 2, 3, 4, 5].map(back)), baseline: run };
}

async function compareStepsBack() {
  const rounds = [];
  for (let round = 0; round < 9; round++) {
    const own = await stepBack(inRepository(""));
    const other = otherRoot && (await stepBack(otherRoot));
    rounds.push({ ...own, other: other?.job });
  }
  const medianOf = (key) => median(rounds.map((round) => round[key]));
  return { job: medianOf("job"), baseline: medianOf("baseline"), other: medianOf("other") };
}

/** Boots a kernel that maps that much RAM in pages of 4 KiB, as xv6 does, and gives it to `use`. */
async function withKernel(mebibytes, use) {
  execute(["qemu-system-riscv64", "--version"]);
  const plan = new Plan("sv39", 0x82000000n);
  plan.mapPages(plan.root, plan.ram, plan.ram, mebibytes * 256, "V R W X");
  // xv6 has a stack for each of 64 processes, with a guard page between each two.
  for (let stack = 0n; stack < 64n; stack++)
    plan.map(plan.root, 0x3ffff7f000n + stack * 8192n, plan.ram, "V R W");
  const kernel = new Kernel(folder, plan, { flags: ["-m", `${mebibytes}M`] });
  try {
    return await use(await kernel.boot());
  } finally {
    await kernel.stop();
  }
}

const NODE_ALONE = [process.execPath, "-e", "0"];

async function compareMapsOfCore() {
  const satp = await withKernel(1024, async (kernel) => {
    await kernel.monitor("dump-guest-memory guest.core");
    return kernel.plan.rootRegister(kernel.plan.root);
  });
  const maps = (...nodeFlags) => pagewalk(`qemu guest.core maps --satp 0x${satp.toString(16)}`, ...nodeFlags);
  return { ...compare(maps(), NODE_ALONE, { rounds: 21 }), peak: peakOf(maps("--import", MEMORY_PROBE)) };
}

const peakOf = (command) => Math.round(/peak (\d+)/.exec(execute(command).stderr)[1] / 1000);

function timed(action) {
  const started = performance.now();
  action();
  return performance.now() - started;
}

copyFileSync(inRepository("test/conformance/linux/bench.elf"), join(folder, "bench.elf"));
chmodSync(join(folder, "bench.elf"), 0o755);
const [LONG, SHORT] = [trace(10_000_000), trace(1_000_000)];
const replay = (policy, frames = "1024", file = LONG, ...flags) =>
  pagewalk(`replay ${file} --json --policy ${policy} --frames ${frames}`, ...flags);
const MAWK = ["mawk", "{n[$1]++}", LONG];

const addressIn = (page, time) => (page * 4096 + ((time * 52) % 4096)).toString(16).padStart(8, "0");
// biome-ignore format: the layout, its lines, its heading, and how mawk counts its pages
const LAYOUTS = [
  ["lines of 0041f7a0 R", (page, time) => `${addressIn(page, time)} ${"RRW"[time % 3]}`, "", "{n[substr($1,1,5)]++}"],
  ["lackey's lines", (page, time) => `${["I ", " L", " S"][time % 3]} ${addressIn(page, time)},4`, "", "{n[substr($2,1,5)]++}"],
  ["a CSV", (page, time) => `0x${addressIn(page, time)},${"RRW"[time % 3]}`, "address,access\n", "{n[substr($1,1,7)]++}"],
];
// biome-ignore format: all but opt
const POLICIES = [
  "fifo", "lifo", "random", "lru", "mru", "lfu", "mfu", "clock", "enhanced-clock", "nth-chance", "nru", "aging", "wsclock",
];
const bench = (flags) => pagewalk(`run -q bench.elf ${flags} -- 2`);

const JOBS = [
  [
    "C with many small calls, against qemu-riscv32",
    () => compare(pagewalk(`run -q ${built("words")} -- 8`), ["qemu-riscv32", "words.elf", "8"]),
  ],
  [
    "C that sweeps 512 pages in 256 frames",
    () => compare(pagewalk(`run -q ${built("sweep")} --frames 256 -- 512 400`)),
  ],
  [
    "run bench.elf -- 10, against qemu-riscv32",
    () => compare(pagewalk("run -q bench.elf -- 10"), ["qemu-riscv32", "bench.elf", "10"]),
  ],
  ...["lru", "lfu"].map((policy) => [
    `run bench.elf under ${policy}, against clock`,
    () => compare(bench(`--policy ${policy}`), bench("--policy clock")),
  ]),
  ...["skylake", "i7-6700"].map((cpu) => [
    `run bench.elf on ${cpu}, against the default`,
    () => compare(bench(`--cpu ${cpu}`), bench("--policy clock")),
  ]),
  [
    "run bench.elf under x86-64, against the default",
    () => compare(bench("--table x86-64"), bench("--policy clock")),
  ],
  ["250,000 faults", () => compare(faultsAt(256, "clock"))],
  ...LAYOUTS.map(([name, lineOf, heading, count]) => [
    `replay ${name}, against mawk`,
    () => {
      const file = trace(10_000_000, lineOf, heading);
      return compare(replay("lru", "1024", file), ["mawk", count, file]);
    },
  ]),
  ["replay lru, against mawk", () => compare(replay("lru"), MAWK)],
  ["replay opt, against mawk", () => compare(replay("opt"), MAWK)],
  ["replay the LRU curve, against one lru replay", () => compare(replay("lru", "1-4096"), replay("lru"))],
  ["run hello, against node -e 0", () => compare(pagewalk("run hello"), NODE_ALONE, { rounds: 21 })],
  ["lab check of the model, against node -e 0", () => compare(checking(), NODE_ALONE)],
  [
    "lab check of the model in the sandbox, against outside it",
    () => compare([...checking(), "--sandbox"], checking()),
  ],
  [
    "120 sheets of all six kinds, against node -e 0",
    () =>
      compare(
        pagewalk("exercise translate,walk,tlb,replace,eat,pte --seed 4101 --sheets 120 --out sheets"),
        NODE_ALONE,
      ),
  ],
  ["qemu maps of a 1 GiB core, against node -e 0", compareMapsOfCore],
  [
    "qemu maps of a live guest with xv6's amount of tables, against node -e 0",
    () =>
      withKernel(128, ({ target }) => compare(pagewalk(`qemu ${target} maps`), NODE_ALONE, { rounds: 21 })),
  ],
  ...Object.entries({ "first touches": firstTouches, "a loop of stores": faultsAt }).flatMap(([name, job]) =>
    POLICIES.map((policy) => [
      `${name} under ${policy} in 65,536 frames, against 256`,
      () => compare(job(65_536, policy), job(256, policy), { rounds: 3 }),
    ]),
  ),
  ["the slowest of five steps back, against the 10 million instructions before", compareStepsBack],
  ["ten times the trace", () => compare(replay("lru"), replay("lru", "1024", SHORT))],
  ["ten times the pages", () => compare(toucher(60_000), toucher(6000))],
  ["ten times the processes", () => compare(forker(500), forker(50))],
  ["ten times the class", () => compare(grading(30), grading(3), { rounds: 3 })],
  ["ten times the source lines", () => compare(source(200_000), source(20_000))],
];

const wanted = (name) => words.length === 0 || words.some((word) => name.includes(word));
const chosen = JOBS.filter(([name]) => wanted(name));
if (chosen.length === 0) program.error(`error: no job's name has ${words.join(" or ")}`);

const otherRoot = commit === undefined ? undefined : buildCommit();
const ratio = (job, other) => (other ? `${(job / other).toFixed(2)}× ${Math.round(other)} ms` : "-");

function printRow({ toBaseline, toCommit, time, name }) {
  const ratios = otherRoot ? [toBaseline, toCommit] : [toBaseline];
  console.log(`${ratios.map((text) => text.padStart(16)).join(" ")} ${time.padStart(9)}  ${name}`);
}

console.log(`${cpus().length} × ${cpus()[0].model}, Node ${process.version}`);
printRow({ toBaseline: "its baseline", toCommit: commit, time: "time", name: "job" });
for (const [name, measure] of chosen) {
  try {
    const { job, baseline, other, peak } = await measure();
    printRow({
      toBaseline: ratio(job, baseline),
      toCommit: ratio(job, other),
      time: `${Math.round(job)} ms`,
      name: peak ? `${name}; it peaks at ${peak} MB` : name,
    });
  } catch (error) {
    if (error.code !== "ENOENT") throw error;
    console.log(`${name}: ${error.path} is not installed`);
  }
}
if (wanted("replay")) {
  const peaks = [LONG, SHORT].map((file) => peakOf(replay("lru", "1024", file, "--import", MEMORY_PROBE)));
  console.log(`replay lru peaks at ${peaks[0]} MB, and at ${peaks[1]} MB on a tenth of the trace`);
}
if (wanted("ten times the class")) {
  // Each submission has a process of its own, which ends with it. So only the command's own could grow.
  const peaks = [30, 3].map((count) => peakOf(grading(count, "--import", MEMORY_PROBE)));
  console.log(`lab grade peaks at ${peaks[0]} MB, and at ${peaks[1]} MB on a tenth of the class`);
}
