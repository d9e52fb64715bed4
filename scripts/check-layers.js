// Refuses an import that goes against the layers of docs/architecture.md. Biome refuses circles.
import { readdirSync, readFileSync } from "node:fs";
import { posix } from "node:path";

/** Each part of `src`, with the others that it may import. Any may import `base`. */
const CORE = ["isa", "elf", "assembler", "hardware", "replacement", "kernel", "traces"];
const FRONT_END = [...CORE, "system", "explain", "homework", "lab", "index.ts"];
const SOURCE = {
  base: [],
  isa: [],
  elf: [],
  assembler: ["isa", "elf"],
  hardware: ["isa"],
  replacement: [],
  kernel: ["hardware", "replacement", "elf", "isa"],
  traces: ["replacement", "hardware"],
  system: CORE,
  explain: [...CORE, "system"],
  homework: [...CORE, "system", "explain"],
  lab: [...CORE, "system", "explain"],
  "index.ts": [...CORE, "system", "explain"],
  cli: FRONT_END,
  web: FRONT_END,
};

/** Lowest first. Each may import those before it. */
const inOrder = (names) =>
  Object.fromEntries(names.split(" ").map((name, index, all) => [name, all.slice(0, index)]));

const LAYERS = {
  "": SOURCE,
  "kernel/": inOrder(
    "records process tables spaces traps files lifecycle calls kernel.ts memory fault.ts pressure built-in-memory.ts",
  ),
  "cli/": inOrder("host flags machine commands worker.ts main.ts launcher.ts"),
};

function complaintAbout(file, target) {
  for (const [root, layers] of Object.entries(LAYERS)) {
    if (!file.startsWith(root) || !target.startsWith(root) || target.startsWith("..")) continue;
    const [from, to] = [file, target].map((path) => path.slice(root.length).split("/")[0]);
    if (!layers[from] || !layers[to]) return `${root}${layers[from] ? to : from} is in no layer`;
    if (from !== to && to !== "base" && !layers[from].includes(to))
      return `${root}${from} may not import ${root}${to}`;
  }
  return undefined;
}

const source = new URL("../src/", import.meta.url);
for (const file of readdirSync(source, { recursive: true }).map((path) => path.replaceAll("\\", "/"))) {
  if (!/\.tsx?$/.test(file)) continue;
  for (const [, path] of readFileSync(new URL(file, source), "utf8").matchAll(
    /(?:from |import\(?\s*)"(\.[^"]*)"/g,
  )) {
    const complaint = complaintAbout(file, posix.join(posix.dirname(file), path).replace(/\.js$/, ".ts"));
    if (!complaint) continue;
    console.error(`src/${file} imports ${path}: ${complaint}`);
    process.exitCode = 1;
  }
}
