// Every program finishes in four frames, whatever its threads and its children of `vfork` do meanwhile.
import fc from "fast-check";
import { expect, test } from "vitest";
import { POLICY_NAMES } from "../../src/replacement/policies.js";
import { machines, seeded } from "../support/arbitraries.js";
import { checkInvariants, checkNothingHeld } from "../support/invariants.js";
import { run } from "../support/machine.js";
import { threadedProgram, threadedScripts } from "../support/threaded-programs.js";

function check(script, settings) {
  const { program, ...expected } = threadedProgram(script);
  const { output, stats, system } = run(program, settings, { mostPauses: 100 });
  expect({ output, status: stats.exitStatus }).toEqual(expected);
  checkInvariants(system);
  checkNothingHeld(stats, system.settings);
}

test.each(POLICY_NAMES.filter((name) => name !== "opt"))(
  "a thread that faults for ever cannot hold up a vfork, under %s",
  (policy) => {
    const workers = [["vfork", "vfork", "vfork"]];
    for (const frames of [4, 5])
      check({ workers, backgrounds: ["stores"], ending: "exit", endsInLeader: true }, { frames, policy });
  },
);

test("threads that vfork, exec and take signals finish in few frames, on any machine", () => {
  fc.assert(
    fc.property(threadedScripts, machines, fc.constantFrom(4, 4, 5, 6), (script, settings, frames) =>
      // A thread that never ends would use the whole of a long turn.
      check(script, { ...settings, frames, quantum: Math.min(settings.quantum, 50_000) }),
    ),
    { ...seeded(40), endOnFailure: true },
  );
}, 3_600_000);
