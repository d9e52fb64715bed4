// Assembles random lines with pagewalk and with GNU as, and compares the words.
//
//   node scripts/check-assembler.js [COUNT]    COUNT files of 300 lines (Debian: binutils-riscv64-unknown-elf)
//   node scripts/check-assembler.js --record   rewrites test/recorded/gnu-as.json from GNU as alone
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { assemble, createSystem } from "../dist/index.js";
import { assemblyLines, assemblySource } from "../test/support/generated-programs.js";

const TEXT = 0x00400000;
const folder = mkdtempSync(join(tmpdir(), "pagewalk-"));
process.on("exit", () => rmSync(folder, { recursive: true }));

const gnu = (tool, ...args) =>
  execFileSync(`riscv64-unknown-elf-${tool}`, args, { cwd: folder, encoding: "utf8" });

function withGnu(source) {
  writeFileSync(join(folder, "a.s"), source);
  gnu("as", "-march=rv32ima_zicsr_zifencei", "-mabi=ilp32", "-mno-relax", "a.s", "-o", "a.o");
  gnu("ld", "-melf32lriscv", "--no-relax", `-Ttext=${TEXT.toString(16)}`, "a.o", "-o", "a.elf");
  gnu("objcopy", "-O", "binary", "-j", ".text", "a.elf", "a.bin");
  return readFileSync(join(folder, "a.bin"));
}

function withPagewalk(source) {
  const program = assemble(source);
  return createSystem({ program }).inspect.read(TEXT, program.symbols.get("ahead") - TEXT);
}

if (process.argv[2] === "--record") {
  const lines = assemblyLines(1, 600);
  const words = withGnu(assemblySource(lines)).swap32().toString("hex").match(/.{8}/g);
  const recorded = { judge: gnu("as", "--version").split("\n")[0], lines, words };
  writeFileSync(
    new URL("../test/recorded/gnu-as.json", import.meta.url),
    `${JSON.stringify(recorded, null, 1)}\n`,
  );
} else {
  const count = Number(process.argv[2] ?? 300);
  const seeds = Array.from({ length: count }, (_, index) => index + 1);
  const differing = seeds.filter((seed) => {
    const source = assemblySource(assemblyLines(seed, 300));
    return !withGnu(source).equals(withPagewalk(source));
  });
  console.log(
    `${count} files of 300 lines, ${differing.length} differ from GNU as`,
    ...differing.slice(0, 20),
  );
  process.exitCode = differing.length === 0 ? 0 : 1;
}
