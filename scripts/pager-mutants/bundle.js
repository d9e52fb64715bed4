/** Builds `bundled.js` from the source as it is now, in a folder that goes when the script ends. */
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { build } from "vite";
import { COMPILED_LAYOUTS } from "../compile-layouts.js";

export async function buildBundle(root) {
  execFileSync(process.execPath, ["scripts/embed-programs.js"], { cwd: root });
  const outDir = mkdtempSync(join(tmpdir(), "pagewalk-"));
  process.on("exit", () => rmSync(outDir, { recursive: true }));
  await build({
    root,
    configFile: false,
    logLevel: "warn",
    plugins: [COMPILED_LAYOUTS],
    ssr: { noExternal: true },
    build: {
      ssr: "scripts/pager-mutants/bundled.js",
      target: "node20",
      outDir,
      emptyOutDir: false,
      rolldownOptions: {
        // The tests' support files import vitest, for functions that are not used here.
        external: ["vitest"],
        treeshake: { moduleSideEffects: "no-external" },
        optimization: { inlineConst: { mode: "all" } },
        output: { entryFileNames: "bundled.mjs", codeSplitting: false, topLevelVar: false },
      },
    },
  });
  return pathToFileURL(join(outDir, "bundled.mjs"));
}
