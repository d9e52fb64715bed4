// Runs random programs on pagewalk and on qemu-riscv32, and compares their registers and memory.
//
//   node scripts/check-isa.js [COUNT]     (Debian: qemu-user)
//   node scripts/check-isa.js --record    rewrites test/recorded/qemu.json from QEMU alone
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { assemble, createSystem } from "../dist/index.js";
import { cornerPrograms, randomProgram } from "../test/support/generated-programs.js";

const folder = mkdtempSync(join(tmpdir(), "pagewalk-"));
process.on("exit", () => rmSync(folder, { recursive: true }));

/** With enough rounds to be compiled. */
const hotProgram = (seed) => randomProgram(seed, 15_000);

function onQemu(source) {
  const path = join(folder, "program");
  writeFileSync(path, assemble(source).elf, { mode: 0o755 });
  return execFileSync("qemu-riscv32", [path]);
}

/** Its output is read from memory just before it is written, since the library gives stdout as text. */
function onPagewalk(source, settings) {
  const program = assemble(source);
  const system = createSystem({ program, settings });
  let bytes;
  system.on("syscall", ({ name, arguments: [, address, length] }) => {
    if (name === "write") bytes = system.inspect.read(address, length);
  });
  system.run();
  return bytes;
}

if (process.argv[2] === "--record") {
  const words = (bytes) => bytes.swap32().toString("hex").match(/.{8}/g).join(" ");
  const recorded = {
    judge: execFileSync("qemu-riscv32", ["--version"], { encoding: "utf8" }).split("\n")[0],
    corners: Object.fromEntries(
      Object.entries(cornerPrograms()).map(([op, source]) => [op, words(onQemu(source))]),
    ),
    randomSha1: Array.from({ length: 40 }, (_, index) =>
      createHash("sha1")
        .update(onQemu(randomProgram(index + 1)))
        .digest("hex"),
    ),
  };
  writeFileSync(
    new URL("../test/recorded/qemu.json", import.meta.url),
    `${JSON.stringify(recorded, null, 1)}\n`,
  );
} else {
  const count = Number(process.argv[2] ?? 2000);
  const seeds = Array.from({ length: count }, (_, index) => index + 1);
  const settingsFor = (seed) => (seed % 3 ? {} : { frames: 4, tlb: "2x2" });
  const differing = seeds.filter(
    (seed) => !onQemu(hotProgram(seed)).equals(onPagewalk(hotProgram(seed), settingsFor(seed))),
  );
  console.log(`${count} random programs, ${differing.length} differ from QEMU`, ...differing.slice(0, 20));
  process.exitCode = differing.length === 0 ? 0 : 1;
}
