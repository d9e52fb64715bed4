// Times each job beside its baseline, and prints the ratios. docs/performance.md describes them.
// It needs qemu-riscv32, mawk, and git to build the release; a job whose baseline is missing is left out.
//
//   npm run bench [-- WORD]     only the jobs whose names have that word
import { spawnSync } from "node:child_process";
import {
  chmodSync,
  copyFileSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { cpus, tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { assemble, createSystem } from "../dist/index.js";

const RELEASE = "38be506";
const inRepository = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));
const folder = mkdtempSync(join(tmpdir(), "pagewalk-"));
process.on("exit", () => rmSync(folder, { recursive: true }));

function write(name, text) {
  writeFileSync(join(folder, name), text);
  return name;
}

const MEMORY_PROBE = pathToFileURL(
  join(
    folder,
    write("peak.mjs", 'process.on("exit", () => console.error("peak", process.resourceUsage().maxRSS));'),
  ),
).href;
const pagewalk = (line, ...nodeFlags) => [
  process.execPath,
  ...nodeFlags,
  inRepository("dist/pagewalk.cjs"),
  ...line.split(" "),
];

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

/** Medians, from runs that take turns so that both meet the same noise. */
function race(job, baseline, rounds = 5) {
  const times = Array.from({ length: rounds }, () => [job, baseline].map((each) => execute(each).ms));
  return [0, 1].map((index) => median(times.map((pair) => pair[index])));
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

/** The same command, in the release. */
function released([node, _, ...args]) {
  const root = join(folder, "release");
  mkdirSync(root);
  execute(["git", "archive", "-o", join(root, "all.tar"), RELEASE], inRepository(""));
  execute(["tar", "xf", "all.tar"], root);
  execute(["npm", "ci", "--ignore-scripts"], root);
  execute(["npm", "run", "build"], root);
  return [node, join(root, "dist/pagewalk.js"), ...args];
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

function stepBack() {
  const system = createSystem({
    program: assemble(
      ".bss\nb: .space 1 << 21\n.text\nla s0, b\n1: addi t0, t0, 260\n slli t1, t0, 11\n srli t1, t1, 11\n add t1, t1, s0\n sw t0, 0(t1)\n j 1b",
    ),
  });
  const run = timed(() => system.run({ instructions: 10_000_000 }));
  return [
    Math.max(
      ...[1, 2, 3, 4, 5].map((steps) => timed(() => system.rewind({ instruction: 10_000_000 - steps }))),
    ),
    run,
  ];
}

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
    "run bench.elf -- 10, against qemu-riscv32",
    () => race(pagewalk("run -q bench.elf -- 10"), ["qemu-riscv32", "bench.elf", "10"]),
  ],
  ...["lru", "lfu"].map((policy) => [
    `run bench.elf under ${policy}, against clock`,
    () => race(bench(`--policy ${policy}`), bench("--policy clock")),
  ]),
  [
    "run bench.elf on skylake, against the default",
    () => race(bench("--cpu skylake"), bench("--policy clock")),
  ],
  [
    "run bench.elf under x86-64, against the default",
    () => race(bench("--table x86-64"), bench("--policy clock")),
  ],
  [
    "250,000 faults, against the release",
    () => race(faultsAt(256, "clock"), released(faultsAt(256, "clock"))),
  ],
  ...LAYOUTS.map(([name, lineOf, heading, count]) => [
    `replay ${name}, against mawk`,
    () => {
      const file = trace(10_000_000, lineOf, heading);
      return race(replay("lru", "1024", file), ["mawk", count, file]);
    },
  ]),
  ["replay lru, against mawk", () => race(replay("lru"), MAWK)],
  ["replay opt, against mawk", () => race(replay("opt"), MAWK)],
  ["replay the LRU curve, against one lru replay", () => race(replay("lru", "1-4096"), replay("lru"))],
  ["run hello, against node -e 0", () => race(pagewalk("run hello"), [process.execPath, "-e", "0"], 21)],
  [
    "lab check of the model, against node -e 0",
    () =>
      race(
        pagewalk(`lab check ${write("model.ts", readFileSync(inRepository("src/kernel/pager/model.ts")))}`),
        [process.execPath, "-e", "0"],
      ),
  ],
  ...Object.entries({ "first touches": firstTouches, "a loop of stores": faultsAt }).flatMap(([name, job]) =>
    POLICIES.map((policy) => [
      `${name} under ${policy} in 65,536 frames, against 256`,
      () => race(job(65_536, policy), job(256, policy), 3),
    ]),
  ),
  ["the slowest of five steps back, against the 10 million instructions before", stepBack],
  ["ten times the trace", () => race(replay("lru"), replay("lru", "1024", SHORT))],
  ["ten times the pages", () => race(toucher(60_000), toucher(6000))],
  ["ten times the processes", () => race(forker(500), forker(50))],
  ["ten times the source lines", () => race(source(200_000), source(20_000))],
];

const wanted = (name) => name.includes(process.argv[2] ?? "");
console.log(`${cpus().length} × ${cpus()[0].model}, Node ${process.version}`);
for (const [name, measure] of JOBS.filter(([name]) => wanted(name))) {
  try {
    const [job, baseline] = measure();
    console.log(
      `${(job / baseline).toFixed(2).padStart(6)}×  ${name} (${Math.round(job)} ms, ${Math.round(baseline)} ms)`,
    );
  } catch (error) {
    if (error.code !== "ENOENT") throw error;
    console.log(`      -  ${name}: ${error.path} is not installed`);
  }
}
if (wanted("replay")) {
  const peaks = [LONG, SHORT].map((file) =>
    Math.round(
      /peak (\d+)/.exec(execute(replay("lru", "1024", file, "--import", MEMORY_PROBE)).stderr)[1] / 1000,
    ),
  );
  console.log(`replay lru peaks at ${peaks[0]} MB, and at ${peaks[1]} MB on a tenth of the trace`);
}
