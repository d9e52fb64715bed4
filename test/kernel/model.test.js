import fc from "fast-check";
import { test } from "vitest";
import { machines, seeded } from "../support/arbitraries.js";
import { checkInvariants } from "../support/invariants.js";
import { compareWithModel, steps } from "../support/model-trial.js";

test("processes on any machine behave as in a model with no paging", () => {
  fc.assert(
    fc.property(machines, steps, (settings, taken) =>
      compareWithModel(settings, taken, { afterEach: checkInvariants }),
    ),
    { ...seeded(80), endOnFailure: true },
  );
}, 3_600_000);
