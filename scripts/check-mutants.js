// Takes one line at a time out of a copy of the source, and checks that a test notices.
import { spawnSync } from "node:child_process";
import { cpSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

/** The file, the text to take out, and which occurrence of it. */
const MUTANTS = [
  ["kernel/memory/mappings.ts", "tlb.invalidate(space, page)", 1],
  ["kernel/memory/mappings.ts", "tlb.invalidate(space, page)", 2],
  ["kernel/memory/mappings.ts", "tlb.invalidate(space, page)", 3],
  ["kernel/memory/mappings.ts", "tlb.invalidate(space, page)", 4],
  ["kernel/memory/mappings.ts", "swap.addUser(slot)", 1],
  ["kernel/memory/copy-on-write.ts", "ram.overwrite(to.number + part, ram.frame(from.number + part))", 1],
  ["kernel/memory/copy-on-write.ts", "mappings.map(parent, page, frame, region)", 1],
  ["kernel/memory/page-in.ts", "ram.zero(frame.number + part)", 1],
  ["kernel/memory/apart/huge-pages.ts", "mappings.map(parent, start, frame, region)", 1],
  ["kernel/tables/tlb-control.ts", "this.mmu.flush(tag)", 1],
  ["kernel/tables/tree.ts", "tlb.invalidate(table.space, table.first)", 1],
  ["hardware/mmu/mmu.ts", "this.walkCache?.clear()", 1],
  ["hardware/mmu/mmu.ts", "this.walkCache?.clear()", 2],
  ["hardware/mmu/mmu.ts", "this.walkCache?.forget(page)", 1],
  ["hardware/mmu/mmu.ts", "tlb.invalidate(asid, page)", 1],
  ["hardware/mmu/mmu.ts", "tlb.invalidate(this.asid, page)", 1],
  ["hardware/mmu/mmu.ts", "tlb.flush(asid)", 1],
  ["hardware/mmu/mmu.ts", "tlb.noteSpaceChange()", 1],
  ["hardware/ram.ts", "this.cache?.dropFrame(frame)", 1],
  ["hardware/ram.ts", "this.cache?.dropFrame(frame)", 2],
];
const TESTS = ["kernel/model", "kernel/huge-pages", "hardware/tlbs-and-caches"].map(
  (name) => `test/${name}.test.js`,
);

const root = fileURLToPath(new URL("..", import.meta.url));
const folder = mkdtempSync(join(tmpdir(), "pagewalk-"));
process.on("exit", () => rmSync(folder, { recursive: true }));
for (const name of [
  "src",
  "test",
  "scripts",
  "programs",
  "docs",
  "package.json",
  "tsconfig.json",
  "vite.config.js",
])
  cpSync(join(root, name), join(folder, name), { recursive: true });
symlinkSync(join(root, "node_modules"), join(folder, "node_modules"), "junction");

function testsPass() {
  const vitest = join(root, "node_modules", "vitest", "vitest.mjs");
  return spawnSync(process.execPath, [vitest, "run", "--bail=1", ...TESTS], { cwd: folder }).status === 0;
}

if (!testsPass()) throw new Error("the tests fail with nothing taken out");
for (const [file, text, occurrence] of MUTANTS) {
  const path = join(folder, "src", file);
  const original = readFileSync(path, "utf8");
  const pieces = original.split(text);
  if (pieces.length <= occurrence) throw new Error(`${file} no longer has ${text}`);
  // `valueOf()` does nothing, with or without an object in front of it.
  const nothing = /\.$/.test(pieces[occurrence - 1]) ? "valueOf()" : "void 0";
  writeFileSync(path, pieces.slice(0, occurrence).join(text) + nothing + pieces.slice(occurrence).join(text));
  const survived = testsPass();
  writeFileSync(path, original);
  console.log(`${survived ? "SURVIVED" : "caught  "} ${file}: ${text} (${occurrence})`);
  if (survived) process.exitCode = 1;
}
