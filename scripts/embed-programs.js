// Copies programs/ into a module, so that the demos and the include file need no file system.
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";

const read = (path) => readFileSync(new URL(`../${path}`, import.meta.url), "utf8");

/** A module that would not change is left alone, so that nothing which watches it starts again. */
function writeMap(name, target, origin, files) {
  const path = new URL(`../${target}`, import.meta.url);
  const text =
    `// Made from ${origin} by scripts/embed-programs.js.\n` +
    `export const ${name}: ReadonlyMap<string, string> = new Map(${JSON.stringify(files, null, 2)});\n`;
  if (!existsSync(path) || read(target) !== text) writeFileSync(path, text);
}

function embed(folder, ending, name, target) {
  const files = readdirSync(new URL(`../${folder}/`, import.meta.url))
    .filter((file) => file.endsWith(ending))
    .sort()
    .map((file) => [file, read(`${folder}/${file}`)]);
  writeMap(name, target, `${folder}/`, files);
}

embed("programs", ".s", "DEMO_SOURCES", "src/system/programs/demos.generated.ts");
embed("programs", ".c", "C_DEMO_SOURCES", "src/cli/machine/c-demos.generated.ts");
const support = readdirSync(new URL("../programs/include/", import.meta.url), { recursive: true })
  .filter((name) => /\.[ch]$/.test(name))
  .map((name) => name.replaceAll("\\", "/"))
  .sort()
  .map((name) => [name, read(`programs/include/${name}`)]);
writeMap("C_SUPPORT", "src/cli/machine/c-support.generated.ts", "programs/include/", support);
embed("programs/include", ".inc", "SHIPPED_INCLUDES", "src/assembler/includes.generated.ts");
embed("programs/lab", ".s", "LAB_SOURCES", "src/system/programs/lab-programs.generated.ts");

const LAB_FILES = {
  "pager.ts": "programs/lab/pager.ts",
  "pager.c": "programs/lab/pager.c",
  "pager.h": "programs/lab/pager.h",
  "support.c": "programs/lab/support.c",
  "machine.d.ts": "src/lab/machine.ts",
  "model.ts": "src/lab/model.ts",
  // It goes into a student's folder, so it has no links to the manual's other pages.
  "README.md": "docs/lab.md",
};
const labFiles = Object.entries(LAB_FILES).map(([name, path]) => [name, read(path)]);
writeMap("LAB_FILES", "src/lab/files.generated.ts", "the lab's files", labFiles);
