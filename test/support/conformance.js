import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { createSystem, loadElf } from "../../dist/index.js";
import { checkNothingHeld } from "./invariants.js";
import { CONFORMANCE } from "./machine.js";

const PROGRAMS = ["buffers", "code", "cow", "mmap", "protect", "restart", "shared", "stack", "swap"];

/** Every program prints what it does on Linux, and gives everything back. The built library is the quicker. */
export function checkAgainstLinux(settings) {
  for (const name of PROGRAMS) {
    const path = join(CONFORMANCE, "linux", name);
    const system = createSystem({ program: loadElf(readFileSync(`${path}.elf`)), settings });
    const outcome = system.run({ cycles: 1e12 });
    const statistics = system.statistics();
    expect({ name, outcome, status: statistics.exitStatus, output: system.output }).toEqual({
      name,
      outcome: "finished",
      status: 0,
      output: readFileSync(`${path}.out`, "utf8"),
    });
    checkNothingHeld(statistics, { table: "two-level", ...settings });
  }
}
