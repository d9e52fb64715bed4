// Goes past each limit in docs/limits.md, in a 512 MB heap, and checks how the command ends.
import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, truncateSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";
import { buildElf } from "../test/support/elf.js";

const command = fileURLToPath(new URL("../dist/pagewalk.js", import.meta.url));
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

/** A name, the command line, and the exit status if it is not a refusal's. */
const CASES = [
  ["source size", () => source("nop\n".repeat(5_000_000))],
  ["line length", () => source(`li t0, ${"1+".repeat(600_000)}1`)],
  ["statements", () => source("nop\n".repeat(600_000))],
  ["nested .rept", () => source(".rept 400000\n.rept 400000\n nop\n.endr\n.endr")],
  ["doubling macros", () => source(`.macro m0\n nop\n.endm\n${doubling}\n m40`)],
  ["macro depth", () => source(".macro m\n m\n.endm\n m")],
  ["include depth", () => source('.include "input"')],
  ["expression nesting", () => source(`li t0, ${"(".repeat(400_000)}1${")".repeat(400_000)}`)],
  ["assembled size", () => source("nop\n.data\n.space 200000000")],
  ["ELF size", () => `run ${file("\x7fELF", 2 ** 28 + 1)}`],
  [
    "ELF headers",
    () => `run ${file(buildElf({ entry: 0x10000, size: 2 ** 16, segments: Array(2000).fill(segment) }))}`,
  ],
  ["frames", () => "run hello --frames 262145"],
  ["TLB size", () => "run hello --tlb 8192x1"],
  ["process limit", () => "run hello --max-processes 513"],
  ["file store", () => `run hello --file ${file("", 2 ** 28 + 1)}`],
  ["live opt", () => source("1: j 1b", "--policy opt")],
  ["compare runs", () => "compare hello --frames 4-1000 --seed 1-1000"],
  ["trace line", () => `replay ${file(gzipSync("1 ".repeat(2 ** 25)))}`],
  [
    "distinct pages",
    () => `replay ${file(Array.from({ length: 2 ** 22 + 1 }, (_, page) => page * 977).join("\n"))}`,
  ],
  ["a range", () => "replay --refs 0..1000000"],
  ["rows of opt", () => `replay --policy opt --each out.csv ${file(gzipSync("1\n".repeat(10_000_001)))}`],
  ["a table's lines", () => `translate 0 --table ${file(`frame\n${"0\n".repeat(8_000_000)}`)}`],
  [
    "a table of a million rows",
    () =>
      `translate 0 --table ${file(Array.from({ length: 2 ** 20 }, (_, page) => `${page} ${page}`).join("\n"))}`,
    0,
  ],
  ["unzipped size for opt", () => `replay --policy opt ${file(gzipSync("1\n".repeat(60_000_000)))}`],
  [
    "a fork bomb",
    () => source("1: fork\n sw a0, -4(sp)\n j 1b", "--max-processes 512 --max-instructions 2000000"),
    124,
  ],
  ["a memory hog", () => source(touchPages(1_000_000)), 137],
  ["a hog in the largest swap", () => source(touchPages(700_000), "--swap-pages 524288"), 137],
  [
    "forks of a large heap",
    () =>
      source(
        `${touchPages(60_000)}${untilError("fork\n 3: beqz a0, 4f")}\n4: exit`,
        "--frames 65536 --quantum 1000000000000",
      ),
    12,
  ],
  ["descriptors", () => source(untilError('open "f", O_CREAT')), 24],
  ["regions", () => source(untilError("map_memory PAGE, MAP_SHARED")), 12],
];

for (const [name, line, expected = 2] of CASES) {
  const args = ["--max-old-space-size=512", command, ...line().trim().split(" ")];
  const started = performance.now();
  const { status, stderr } = spawnSync(process.execPath, args, { cwd, encoding: "utf8" });
  const seconds = ((performance.now() - started) / 1000).toFixed(1);
  console.log(
    `${status === expected ? "ok    " : "FAILED"} ${seconds.padStart(5)} s  ${name}: ${stderr.trim().split("\n")[0].slice(0, 130) || `status ${status}`}`,
  );
  if (status !== expected) process.exitCode = 1;
}
