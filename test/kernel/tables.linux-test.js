import { test } from "vitest";
import { checkAgainstLinux } from "../support/conformance.js";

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
