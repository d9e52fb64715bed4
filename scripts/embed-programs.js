// Copies programs/ into a module, so that the demos and the include file need no file system.
import { readdirSync, readFileSync, writeFileSync } from "node:fs";

function embed(folder, ending, name, target) {
  const url = new URL(`../${folder}/`, import.meta.url);
  const files = readdirSync(url)
    .filter((file) => file.endsWith(ending))
    .sort()
    .map((file) => [file, readFileSync(new URL(file, url), "utf8")]);
  writeFileSync(
    new URL(`../${target}`, import.meta.url),
    `// Made from ${folder}/ by scripts/embed-programs.js.\n` +
      `export const ${name}: ReadonlyMap<string, string> = new Map(${JSON.stringify(files, null, 2)});\n`,
  );
}

embed("programs", ".s", "DEMO_SOURCES", "src/system/demos.generated.ts");
embed("programs", ".c", "C_DEMO_SOURCES", "src/cli/machine/c-demos.generated.ts");
embed("programs/include", ".c", "C_SUPPORT", "src/cli/machine/c-support.generated.ts");
embed("programs/include", ".inc", "SHIPPED_INCLUDES", "src/assembler/includes.generated.ts");
