// Takes one line at a time out of a copy of the kernel, and checks that the model test notices.
import { spawnSync } from "node:child_process";
import { cpSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

/** The file, the text to take out, and which occurrence of it. */
const MUTANTS = [
  ["memory/mappings.ts", "tlb.invalidate(space, page)", 1],
  ["memory/mappings.ts", "tlb.invalidate(space, page)", 2],
  ["memory/mappings.ts", "tlb.invalidate(space, page)", 3],
  ["memory/copy-on-write.ts", "machine.ram.write(copy.number, machine.ram.frame(frame.number))", 1],
  ["memory/page-in.ts", "machine.ram.zero(frame.number)", 1],
  ["tables/tlb-control.ts", "this.mmu.tlb.flush(tag)", 1],
  ["memory/ranges.ts", "mappings.map(parent, page, frame, region)", 1],
  ["memory/ranges.ts", "swap.addUser(slotOf(entry))", 1],
];

const root = fileURLToPath(new URL("..", import.meta.url));
const folder = mkdtempSync(join(tmpdir(), "pagewalk-"));
process.on("exit", () => rmSync(folder, { recursive: true }));
for (const name of ["src", "test", "package.json", "tsconfig.json", "vite.config.js"])
  cpSync(join(root, name), join(folder, name), { recursive: true });
symlinkSync(join(root, "node_modules"), join(folder, "node_modules"), "junction");

function modelTestPasses() {
  const vitest = join(root, "node_modules", "vitest", "vitest.mjs");
  return (
    spawnSync(process.execPath, [vitest, "run", "test/kernel/model.test.js"], { cwd: folder }).status === 0
  );
}

if (!modelTestPasses()) throw new Error("the model test fails with nothing taken out");
for (const [file, text, occurrence] of MUTANTS) {
  const path = join(folder, "src", "kernel", file);
  const original = readFileSync(path, "utf8");
  const pieces = original.split(text);
  if (pieces.length <= occurrence) throw new Error(`${file} no longer has ${text}`);
  // `valueOf()` does nothing, with or without an object in front of it.
  const nothing = /\.$/.test(pieces[occurrence - 1]) ? "valueOf()" : "void 0";
  writeFileSync(path, pieces.slice(0, occurrence).join(text) + nothing + pieces.slice(occurrence).join(text));
  const survived = modelTestPasses();
  writeFileSync(path, original);
  console.log(`${survived ? "SURVIVED" : "caught  "} ${file}: ${text} (${occurrence})`);
  if (survived) process.exitCode = 1;
}
