import { test } from "vitest";
import { POLICY_NAMES } from "../../src/replacement/policies.js";
import { checkAgainstLinux } from "../support/conformance.js";

test.each(POLICY_NAMES.filter((name) => name !== "opt"))("Linux's output in 4 frames under %s", (policy) =>
  checkAgainstLinux({ frames: 4, policy }),
);

test.each([
  { daemon: "2:4" },
  { prepage: 4 },
  { replacement: "local" },
  { allocation: "proportional" },
  { allocation: "priority", replacement: "global" },
  { loadControl: true, quantum: 100_000 },
  { daemon: "2:4", prepage: 4, allocation: "equal", loadControl: true },
])("Linux's output in 16 frames with %j", (pressure) => checkAgainstLinux({ frames: 16, ...pressure }));
