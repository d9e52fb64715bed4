import { test } from "vitest";
import { checkAgainstLinux } from "../support/conformance.js";

const EACH = [
  { table: "pae" },
  { hugePages: 1 },
  { itlb: "1x2" },
  { tlb2: "4x2" },
  { walkCache: 2 },
  { cache: "4x2x16" },
];

test("in 4 frames, as a guest with KPTI on an i7-6700, programs print what they do on Linux", () =>
  checkAgainstLinux({ frames: 4, cpu: "i7-6700", table: "x86-64", nested: 4, kpti: true }));

test.each([...EACH, Object.assign({}, ...EACH)])(
  "in 4 frames, programs print what they do on Linux: %o",
  (settings) => checkAgainstLinux({ frames: 4, ...settings }),
);
