// Runs every demo and conformance program under a spread of settings, in this build and in another,
// and compares their statistics, output and events. It is for changes that must not alter behaviour.
//
//   node scripts/compare-builds.js OTHER_CHECKOUT [WORD]     only the programs whose names have that word
import { createHash } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import fc from "fast-check";

const [other, word = ""] = process.argv.slice(2);
const roots = [resolve(other), fileURLToPath(new URL("..", import.meta.url))];
const builds = await Promise.all(roots.map((root) => import(pathToFileURL(`${root}/dist/index.js`))));
const inOther = (folder, ending) =>
  readdirSync(`${roots[0]}/${folder}`)
    .filter((name) => name.endsWith(ending))
    .map((name) => ({ name, bytes: readFileSync(`${roots[0]}/${folder}/${name}`) }));

const NUMBERS = { munmap: 215, mremap: 216, mmap2: 222, mprotect: 226, madvise: 233 };
const load = (value, index) => `${typeof value === "number" ? "li" : "mv"} a${index}, ${value}\n`;
const call = (name, ...args) => `${args.map(load).join("")} li a7, ${NUMBERS[name]}\n ecall\n`;

/** The demos seldom protect, move or share a mapping, and only one has a huge page. This does all that at random. */
function randomProgram(steps, index) {
  const bases = ["s0", "s1", "s2", "s3"];
  const flags = [0x22, 0x21, 0x40022, index % 2 ? 0x40021 : 0x44022];
  const map = (at) => `${call("mmap2", 0, 4 << 20, 3, flags[at], -1, 0)} mv ${bases[at]}, a0\n`;
  const lines = steps.map(([step, at, page]) => {
    const base = bases[at];
    const touch = (instruction) =>
      `li t0, -4096\n bgeu ${base}, t0, 2f\n li t0, ${page * 0x51000}\n add t0, t0, ${base}\n ${instruction} t1, 0(t0)\n2:\n`;
    return [
      touch("sw"),
      touch("sw"),
      touch("lw"),
      `li t0, ${page * 0x21000}\n sub t0, sp, t0\n sw t0, 0(t0)\n`,
      `fork\n bnez a0, 1f\n${touch("lw")}${touch("sw")} exit\n1:\n${page % 2 ? "wait\n" : ""}`,
      call("mprotect", base, 4 << 20, 1) + touch("lw") + call("mprotect", base, 4 << 20, 3),
      call("munmap", base, 4 << 20) + map(at),
      call("madvise", base, 1 << 20, [3, 4, 21][page % 3]),
      `${call("mremap", "s0", 4 << 20, 4 << 20, 3, 0x50000000 + (page << 24))} bltz a0, 2f\n mv s0, a0\n2:\n`,
    ][step];
  });
  return {
    name: `random-${index}.s`,
    bytes: `.include "pagewalk.inc"\n${[0, 1, 2, 3].map(map).join("")}${lines.join("")} exit\n`,
  };
}

const scripts = fc.array(fc.tuple(fc.nat(8), fc.nat(3), fc.nat(12)), { minLength: 40, maxLength: 40 });
const programs = [
  ...inOther("programs", ".s"),
  ...inOther("test/conformance/linux", ".elf"),
  ...fc.sample(scripts, { seed: 1, numRuns: 12, unbiased: true }).map(randomProgram),
];

// biome-ignore format: one machine a line
const MACHINES = [
  {},
  { frames: 4, quantum: 5000 },
  { frames: 5, policy: "lru", table: "inverted", anchors: 2, asid: true, asidTags: 2 },
  { frames: 6, policy: "wsclock:window=20", table: "flat", walker: "software", quantum: 20_000 },
  { frames: 8, policy: "aging", tableFrames: 4, prepage: 3, quantum: 20_000 },
  { frames: 9, policy: "clock:load=0", daemon: "1:3", prepage: 2, tlb: "2x2", tlbPolicy: "random" },
  { frames: 12, policy: "nru", allocation: "proportional", loadControl: true, workingSet: 300, quantum: 30_000 },
  { frames: 7, policy: "random", allocation: "priority", replacement: "global", daemon: "2:2", loadControl: true, quantum: 9000, tableFrames: 4 },
  { frames: 6, policy: "enhanced-clock", replacement: "local", prepage: 4, swapPages: 6, classifyMisses: true },
  { frames: 6, policy: "nru:classes=1", prepage: 2, daemon: "1:2", tableFrames: 4, quantum: 8000, swapPages: 24 },
  { frames: 7, policy: "wsclock:window=60", table: "inverted", prepage: 2, loadControl: true, quantum: 8000 },
  { frames: 6, policy: "aging:bits=3", walker: "software", loadControl: true, workingSet: 200, quantum: 8000 },
  { frames: 6, policy: "enhanced-clock", table: "inverted", daemon: "1:2" },
  { frames: 8, policy: "mru", tlb: "2x2" },
  { frames: 4, policy: "opt", swapPages: 40 },
  { frames: 6, table: "pae", hugePages: 3, walkCache: 2, cache: "4x2x16", itlb: "2x2", tlb2: "4x4", quantum: 9000 },
  { frames: 9, table: "pae", hugePages: 2, tableFrames: 4, asid: true, policy: "clock:load=0", walkCache: 4, quantum: 7000 },
  { frames: 8, hugePages: 2, policy: "lru", classifyMisses: true, loadControl: true, workingSet: 300, quantum: 9000 },
  { frames: 7, hugePages: 1, policy: "enhanced-clock", walkCache: 3, cache: "8x2x32", prepage: 2, tlb: "1x4" },
];

/** These keys say where in the source an event was, and change no count. */
const WORDS = ["place", "instruction", "inside", "called", "variable", "housekeeping", "isProgram"];
const withoutWords = (key, value) => (WORDS.includes(key) ? undefined : value);

function record({ assemble, createSystem, loadElf }, { name, bytes }, settings, copies) {
  const program = name.endsWith(".s") ? assemble(bytes, { name }) : loadElf(bytes, { name });
  const events = createHash("sha1");
  try {
    const system = createSystem({ program: Array(copies).fill(program), settings, input: "" });
    const note = (event) => event.type === "warning" || events.update(JSON.stringify(event, withoutWords));
    system.on("*", note);
    if (name.startsWith("random")) system.on("walk", note);
    system.run({ instructions: 150_000 });
    // A later build may have more parts, which are null when they are off.
    const counts = Object.entries(system.statistics()).filter(([, value]) => value !== null);
    return { ...Object.fromEntries(counts), output: system.output, events: events.digest("hex") };
  } catch (error) {
    if (error.name !== "InputError") throw error;
    if (name.startsWith("random") && error.diagnostics.length > 0) throw error;
    return { refusal: error.message };
  }
}

let [runs, differences] = [0, 0];
for (const program of programs.filter(({ name }) => name.includes(word))) {
  for (const [index, settings] of MACHINES.entries()) {
    for (const copies of index % 2 || settings.loadControl ? [1, 3] : [1]) {
      if (settings.policy === "opt" && program.name === "bench.elf") continue;
      const [before, after] = builds.map((build) => record(build, program, settings, copies));
      // A later build may add keys.
      const keys = Object.keys(before).filter(
        (key) => JSON.stringify(before[key]) !== JSON.stringify(after[key]),
      );
      runs++;
      if (keys.length === 0) continue;
      differences++;
      console.log(`${program.name} × ${copies} with ${JSON.stringify(settings)}: ${keys.join(", ")}`);
    }
  }
}
console.log(`${differences} of ${runs} runs differ`);
process.exitCode = Number(differences > 0);
