// Refuses an import that goes against the layers of docs/architecture.md, and a front end that reaches into the kernel.
// Biome refuses circles.
import { readdirSync, readFileSync } from "node:fs";
import { posix } from "node:path";
import { parseSync, Visitor } from "vite";

/** Each part of `src`, with the others that it may import. Any may import `base`. */
const CORE = ["isa", "elf", "assembler", "hardware", "replacement", "kernel", "traces"];
const FRONT_END = [...CORE, "system", "explain", "homework", "lab", "qemu", "index.ts"];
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
  qemu: [...CORE, "system", "explain", "homework"],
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

/** These see a machine through `system/inspection` only. */
const ONLY_INSPECTS = /^(cli|web|explain)\//;
/** The modules that would give them the kernel's own objects, and the properties that would. */
const KERNEL_MODULES = /^kernel\/(?!records\/)|^system\/inspection\/kernel-objects\./;
const KERNEL_PROPERTIES = ["kernel", "builtInMemory"];
const ADVICE = "ask system/inspection for a view";

function complaintAboutImport(file, path) {
  if (!path.startsWith(".")) return undefined;
  const target = posix.join(posix.dirname(file), path).replace(/\.js$/, ".ts");
  if (ONLY_INSPECTS.test(file) && KERNEL_MODULES.test(target))
    return `of the kernel, this folder may have only kernel/records; ${ADVICE}`;
  for (const [root, layers] of Object.entries(LAYERS)) {
    if (!file.startsWith(root) || !target.startsWith(root) || target.startsWith("..")) continue;
    const [from, to] = [file, target].map((path) => path.slice(root.length).split("/")[0]);
    if (!layers[from] || !layers[to]) return `${root}${layers[from] ? to : from} is in no layer`;
    if (from !== to && to !== "base" && !layers[from].includes(to))
      return `${root}${from} may not import ${root}${to}`;
  }
  return undefined;
}

/** The text of a string, or of a template with nothing to fill in. */
function textOf(node) {
  if (node?.type === "TemplateLiteral" && node.expressions.length === 0) return node.quasis[0].value.cooked;
  return typeof node?.value === "string" ? node.value : undefined;
}

function checkFile(file, text) {
  const complain = (node, complaint) => {
    const line = text.slice(0, node.start).split("\n").length;
    console.error(`src/${file}:${line}: ${complaint}`);
    process.exitCode = 1;
  };
  const checkImport = ({ source }) => {
    const path = textOf(source);
    const complaint = path && complaintAboutImport(file, path);
    if (complaint) complain(source, `imports ${path}: ${complaint}`);
  };
  const checkProperty = (key, isComputed) => {
    const name = key.type === "Identifier" && !isComputed ? key.name : textOf(key);
    if (ONLY_INSPECTS.test(file) && KERNEL_PROPERTIES.includes(name))
      complain(key, `uses .${name}: this folder may not reach into the kernel; ${ADVICE}`);
  };
  new Visitor({
    ImportDeclaration: checkImport,
    ImportExpression: checkImport,
    ExportAllDeclaration: checkImport,
    ExportNamedDeclaration: checkImport,
    TSImportType: checkImport,
    MemberExpression: ({ property, computed }) => checkProperty(property, computed),
    ObjectPattern({ properties }) {
      for (const { key, computed } of properties) if (key) checkProperty(key, computed);
    },
    // As in `System["kernel"]` and `typeof system.kernel`.
    TSIndexedAccessType: ({ indexType }) => checkProperty(indexType.literal ?? indexType, true),
    TSQualifiedName: ({ right }) => checkProperty(right, false),
  }).visit(parseSync(file, text).program);
}

const source = new URL("../src/", import.meta.url);
for (const path of readdirSync(source, { recursive: true })) {
  const file = path.replaceAll("\\", "/");
  if (/\.tsx?$/.test(file)) checkFile(file, readFileSync(new URL(file, source), "utf8"));
}
