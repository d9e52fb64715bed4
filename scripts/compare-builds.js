// Runs every demo and conformance program under a spread of settings, in this build and in another,
// and compares their statistics, output and events. It is for changes that must not alter behaviour.
//
//   node scripts/compare-builds.js OTHER_CHECKOUT [WORD]     only the programs whose names have that word
import { createHash } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";

const [other, word = ""] = process.argv.slice(2);
const roots = [resolve(other), fileURLToPath(new URL("..", import.meta.url))];
const builds = await Promise.all(roots.map((root) => import(pathToFileURL(`${root}/dist/index.js`))));
const inOther = (folder, ending) =>
  readdirSync(`${roots[0]}/${folder}`)
    .filter((name) => name.endsWith(ending))
    .map((name) => ({ name, bytes: readFileSync(`${roots[0]}/${folder}/${name}`) }));
const programs = [...inOther("programs", ".s"), ...inOther("test/conformance/linux", ".elf")];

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
];

function record({ assemble, createSystem, loadElf }, { name, bytes }, settings, copies) {
  const program = name.endsWith(".s") ? assemble(bytes, { name }) : loadElf(bytes, { name });
  const events = createHash("sha1");
  try {
    const system = createSystem({ program: Array(copies).fill(program), settings, input: "" });
    system.on("*", (event) => event.type === "warning" || events.update(JSON.stringify(event)));
    system.run({ instructions: 150_000 });
    // A later build may have more parts, which are null when they are off.
    const counts = Object.entries(system.statistics()).filter(([, value]) => value !== null);
    return { ...Object.fromEntries(counts), output: system.output, events: events.digest("hex") };
  } catch (error) {
    if (error.name !== "InputError") throw error;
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
