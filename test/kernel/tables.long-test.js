import { expect, test } from "vitest";
import { checkAgainstLinux } from "../support/conformance.js";
import { boot, linuxProgram } from "../support/machine.js";

const designs = ["two-level", "flat", "inverted"].flatMap((table) =>
  ["hardware", "software"].flatMap((walker) =>
    [false, true].flatMap((asid) => [4, 1024].map((frames) => ({ table, walker, asid, frames }))),
  ),
);

test.each([
  ...designs,
  ...["sv32", "sv39", "x86-64"].flatMap((table) => [
    { table },
    { table, frames: 4 },
    { table, frames: 4, tableFrames: 4, walker: "software", asid: true },
  ]),
  { frames: 8 },
  { frames: 4, tableFrames: 4 },
  { frames: 64, tableFrames: 4 },
  { frames: 8, table: "inverted", anchors: 1 },
])("Linux's output with %j", checkAgainstLinux);

test.each(["swap", "buffers", "stack"])("%s under fifo takes the same faults in every mode", (name) => {
  const faultsUnder = (table) => {
    const { system } = boot(linuxProgram(name).program, { table, frames: 6, policy: "fifo" });
    const faults = [];
    system.kernel.log.listeners.subscribe(
      ({ address, kind }) => faults.push(`${address} ${kind}`),
      ["fault"],
    );
    expect(system.run({ cycle: 1e12 })).toBe("finished");
    return faults.join();
  };
  const usual = faultsUnder("two-level");
  for (const table of ["sv32", "sv39", "x86-64"]) expect(faultsUnder(table) === usual, table).toBe(true);
});
