// Takes one call at a time out of a copy of the source, and checks that a test notices.
//
//   node scripts/check-mutants.js [WORD…]     only in the files whose paths have one of those words
import { spawnSync } from "node:child_process";
import { cpSync, existsSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const MODEL = "test/kernel/model.test.js";
const HUGE_PAGES = "test/kernel/huge-pages.test.js";
const CACHES = "test/hardware/tlbs-and-caches.test.js";

/**
 * The file has the call `count` times. Each is taken out in turn, or those that `only` lists, counted from 1.
 * Only the file of tests that should notice is run, which keeps the check quick.
 */
// biome-ignore format: a table
const TARGETS = [
  { file: "kernel/memory/mappings.ts", call: "tlb.invalidate(space, page)", count: 4, test: MODEL },
  { file: "kernel/memory/mappings.ts", call: "swap.addUser(slot)", test: MODEL },
  { file: "kernel/memory/copy-on-write.ts", call: "ram.overwrite(to.number + part, ram.frame(from.number + part))", test: MODEL },
  { file: "kernel/memory/copy-on-write.ts", call: "mappings.map(parent, page, frame, region)", test: MODEL },
  { file: "kernel/memory/page-in.ts", call: "ram.zero(frame.number + part)", test: MODEL },
  { file: "kernel/memory/apart/huge-pages.ts", call: "mappings.map(parent, start, frame, region)", test: HUGE_PAGES },
  { file: "kernel/tables/tlb-control.ts", call: "this.mmu.flush(tag)", test: MODEL },
  { file: "kernel/tables/tree.ts", call: "tlb.invalidate(table.space, table.first)", test: CACHES },
  { file: "hardware/mmu/mmu.ts", call: "this.walkCache?.clear()", count: 3, only: [1, 2], test: CACHES },
  { file: "hardware/mmu/mmu.ts", call: "this.walkCache?.forget(page)", test: CACHES },
  { file: "hardware/mmu/mmu.ts", call: "tlb.invalidate(asid, page)", test: CACHES },
  { file: "hardware/mmu/mmu.ts", call: "tlb.invalidate(this.asid, page)", test: CACHES },
  { file: "hardware/mmu/mmu.ts", call: "tlb.flush(asid)", count: 2, only: [1], test: CACHES },
  { file: "hardware/mmu/mmu.ts", call: "tlb.noteSpaceChange()", test: CACHES },
  { file: "hardware/ram.ts", call: "this.bus.noteOverwrite(frame)", count: 2, test: CACHES },
];
const COPIED = [
  "src",
  "test",
  "scripts",
  "programs",
  "docs",
  "package.json",
  "tsconfig.json",
  "vite.config.js",
];
const MOST_MS = 10 * 60_000;

const root = fileURLToPath(new URL("..", import.meta.url));
const words = process.argv.slice(2);
const targets = TARGETS.filter(({ file }) => words.length === 0 || words.some((word) => file.includes(word)));

function fail(message) {
  console.error(message);
  process.exit(1);
}

/** What is wrong with a target, if the source has moved on. */
function whyStale({ file, call, count = 1, test }) {
  if (!existsSync(join(root, test))) return `there is no ${test}`;
  const path = join(root, "src", file);
  if (!existsSync(path)) return `there is no src/${file}`;
  const found = readFileSync(path, "utf8").split(call).length - 1;
  return found === count ? undefined : `src/${file} has ${call} ${found} times, and not ${count}`;
}

const stale = TARGETS.map(whyStale).filter(Boolean);
if (stale.length > 0) fail(`Mend TARGETS in scripts/check-mutants.js:\n${stale.join("\n")}`);
if (targets.length === 0) fail(`no target's file has ${words.join(" or ")} in its path`);

const folder = mkdtempSync(join(tmpdir(), "pagewalk-"));
process.on("exit", () => rmSync(folder, { recursive: true }));
for (const name of COPIED) cpSync(join(root, name), join(folder, name), { recursive: true });
symlinkSync(join(root, "node_modules"), join(folder, "node_modules"), "junction");

/** The name of the first test that fails, if any does. Source that does not even load is no catch. */
function failingTest(tests) {
  const vitest = join(root, "node_modules", "vitest", "vitest.mjs");
  const args = [vitest, "run", "--bail=1", "--reporter=json", ...tests];
  const options = { cwd: folder, encoding: "utf8", timeout: MOST_MS, maxBuffer: 2 ** 28 };
  const { error, status, stdout, stderr } = spawnSync(process.execPath, args, options);
  if (status === 0) return undefined;
  const files = stdout.startsWith("{") ? JSON.parse(stdout).testResults : [];
  const failed = files.flatMap((file) => file.assertionResults).find((test) => test.status === "failed");
  return failed?.fullName ?? fail(`${tests.join(" ")} could not be run:\n${error ?? stdout + stderr}`);
}

function withoutCall(source, call, occurrence) {
  const pieces = source.split(call);
  const before = pieces.slice(0, occurrence).join(call);
  const after = pieces.slice(occurrence).join(call);
  // `valueOf()` does nothing to the object that is left in front of it.
  const nothing = before.endsWith(".") ? "valueOf()" : "void 0";
  return before + nothing + after;
}

const failsAlready = failingTest([...new Set(targets.map(({ test }) => test))]);
if (failsAlready) fail(`a test fails with nothing taken out: ${failsAlready}`);

for (const { file, call, count = 1, only, test } of targets) {
  const path = join(folder, "src", file);
  const original = readFileSync(path, "utf8");
  for (const occurrence of only ?? Array.from({ length: count }, (_, index) => index + 1)) {
    writeFileSync(path, withoutCall(original, call, occurrence));
    const isCaught = failingTest([test]) !== undefined;
    console.log(`${isCaught ? "caught  " : "SURVIVED"} ${file}: ${call} (${occurrence} of ${count})`);
    if (!isCaught) process.exitCode = 1;
  }
  writeFileSync(path, original);
}
