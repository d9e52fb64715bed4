// Goes past limits of docs/limits.md, in a 512 MB heap, and checks how the built command ends.
//
//   node scripts/check-limits.js [WORD…]     only the cases whose names have one of those words
//   node scripts/check-limits.js --quick     all but the slowest
import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, truncateSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { gzipSync } from "node:zlib";
import { buildElf } from "../test/support/elf.js";

const command = fileURLToPath(new URL("../dist/pagewalk.cjs", import.meta.url));
const cwd = mkdtempSync(join(tmpdir(), "pagewalk-"));
process.on("exit", () => rmSync(cwd, { recursive: true }));

function file(content, size) {
  writeFileSync(join(cwd, "input"), content);
  if (size) truncateSync(join(cwd, "input"), size);
  return "input";
}

const source = (text, flags = "") => `run ${file(`.include "pagewalk.inc"\n${text}\n`)} -q ${flags}`;
const doubling = Array.from(
  { length: 40 },
  (_, level) => `.macro m${level + 1}\n m${level}\n m${level}\n.endm`,
).join("\n");
const segment = { address: 0x10000, offset: 0, fileSize: 4, memorySize: 4 };
const touchPages = (count) =>
  `li s0, ${count}\n1: li a0, PAGE\n syscall SYS_sbrk\n sw a0, 0(a0)\n addi s0, s0, -1\n bnez s0, 1b\n`;
const untilError = (call) => `2: ${call}\n bgez a0, 2b\n neg a0, a0\n syscall SYS_exit`;

const lines = (count, lineOf) => Array.from({ length: count }, (_, index) => lineOf(index)).join("\n");
const repeatedForEver = (statement) => source(`.rept 400000\n.rept 400000\n ${statement}\n.endr\n.endr`);
const REFUSED = 2;
const MOST_MS = 5 * 60_000;

/** A refusal must have the words in `says`, so that a command which fails for another reason does not pass. */
// biome-ignore format: a table
const CASES = [
  { name: "source size", says: "may be 16 MiB", line: () => source("nop\n".repeat(5_000_000)) },
  { name: "line length", says: "1,048,576 characters", line: () => source(`li t0, ${"1+".repeat(600_000)}1`) },
  { name: "statements", says: "500,000 statements", line: () => source("nop\n".repeat(600_000)) },
  { name: "nested .rept", says: "1,000,000 statements", line: () => repeatedForEver("nop") },
  { name: "nested .rept with values", says: "1,000,000 statements", line: () => repeatedForEver("addi t0, t0, 1 + 2 * 3") },
  { name: "doubling macros", says: "1,000,000 statements", line: () => source(`.macro m0\n nop\n.endm\n${doubling}\n m40`) },
  { name: "macro depth", says: "200 deep", line: () => source(".macro m\n m\n.endm\n m") },
  { name: "include depth", says: "includes itself", line: () => source('.include "input"') },
  { name: "expression nesting", says: "500 operators", line: () => source(`li t0, ${"(".repeat(400_000)}1${")".repeat(400_000)}`) },
  { name: "assembled size", says: "128 MiB", line: () => source("nop\n.data\n.space 200000000") },
  { name: "ELF size", says: "256 MiB", line: () => `run ${file("\x7fELF", 2 ** 28 + 1)}` },
  {
    name: "ELF headers",
    says: "the limit is 256",
    line: () => `run ${file(buildElf({ entry: 0x10000, size: 2 ** 16, segments: Array(2000).fill(segment) }))}`,
  },
  { name: "frames", says: "262,144", line: () => "run hello --frames 262145" },
  { name: "TLB size", says: "4,096 entries", line: () => "run hello --tlb 8192x1" },
  { name: "process limit", says: "1 to 512", line: () => "run hello --max-processes 513" },
  { name: "file store", says: "--store-pages", line: () => `run hello --file ${file("", 2 ** 28 + 1)}` },
  { name: "live opt", says: "10,000,000 instructions", line: () => source("1: j 1b", "--policy opt") },
  { name: "compare runs", says: "the limit is 10,000", line: () => "compare hello --frames 4-1000 --seed 1-1000" },
  { name: "trace line", says: "32 MiB", line: () => `replay ${file(gzipSync("1 ".repeat(2 ** 25)))}` },
  { name: "distinct pages", says: "4,194,304", line: () => `replay ${file(lines(2 ** 22 + 1, (page) => page * 977))}` },
  { name: "a range", says: "1,000,000 references", line: () => "replay --refs 0..1000000" },
  {
    name: "rows of opt",
    isSlow: true,
    says: "10,000,000 references",
    line: () => `replay --policy opt --each out.csv ${file(gzipSync("1\n".repeat(10_000_001)))}`,
  },
  { name: "a table's lines", says: "1,050,000 lines", line: () => `translate 0 --table ${file(`frame\n${"0\n".repeat(8_000_000)}`)}` },
  { name: "a table of a million rows", status: 0, line: () => `translate 0 --table ${file(lines(2 ** 20, (page) => `${page} ${page}`))}` },
  {
    name: "unzipped size for opt",
    says: "50,000,000 references",
    line: () => `replay --policy opt ${file(gzipSync("1\n".repeat(60_000_000)))}`,
  },
  {
    name: "a fork bomb",
    status: 124,
    line: () => source("1: fork\n sw a0, -4(sp)\n j 1b", "--max-processes 512 --max-instructions 2000000"),
  },
  { name: "a memory hog", status: 137, line: () => source(touchPages(1_000_000)) },
  { name: "a hog in the largest swap", status: 137, isSlow: true, line: () => source(touchPages(700_000), "--swap-pages 524288") },
  {
    name: "forks of a large heap",
    status: 12,
    line: () => source(`${touchPages(60_000)}${untilError("fork\n 3: beqz a0, 4f")}\n4: exit`, "--frames 65536 --quantum 1000000000000"),
  },
  { name: "descriptors", status: 24, line: () => source(untilError('open "f", O_CREAT')) },
  { name: "regions", status: 12, line: () => source(untilError("map_memory PAGE, MAP_SHARED")) },
];

const { values, positionals: words } = parseArgs({
  options: { quick: { type: "boolean" } },
  allowPositionals: true,
});
const isNamed = ({ name }) => words.length === 0 || words.some((word) => name.includes(word));
const chosen = CASES.filter(isNamed).filter(({ isSlow }) => !(isSlow && values.quick));
if (chosen.length === 0) throw new Error(`no case's name has ${words.join(" or ")}`);

for (const { name, line, says = "", status: expected = REFUSED } of chosen) {
  const args = ["--max-old-space-size=512", command, ...line().trim().split(" ")];
  const started = performance.now();
  const { status, signal, stderr } = spawnSync(process.execPath, args, {
    cwd,
    encoding: "utf8",
    timeout: MOST_MS,
    killSignal: "SIGKILL",
  });
  const seconds = ((performance.now() - started) / 1000).toFixed(1);
  const isRight = status === expected && stderr.includes(says);
  const message = stderr.trim().split("\n")[0].slice(0, 130);
  const ending = signal ?? (message || `status ${status}`);
  console.log(`${isRight ? "ok    " : "FAILED"} ${seconds.padStart(5)} s  ${name}: ${ending}`);
  if (!isRight) process.exitCode = 1;
}
