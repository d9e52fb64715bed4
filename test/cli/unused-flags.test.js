import { expect, test } from "vitest";
import { pagewalk } from "../support/cli.js";

test.each([
  [
    "run -q hello --anchors 8 --asid-tags 4 --min-frames 2 --working-set 9",
    "asid-tags anchors min-frames working-set",
  ],
  ["run -q hello --tlb off --asid --tlb-policy fifo --classify-misses", "tlb-policy asid classify-misses"],
  ["run -q hello --timing track=5 --watch faults --window 1-2", "timing watch window"],
  ["run -q hello belady", "frames"],
  ["compare hello --table flat,two-level --anchors 4,8", "anchors"],
  ["compare hello --plot busy", "plot"],
  ["compare hello --table flat,inverted --anchors 4,8", ""],
  ["replay --refs 1,2 --json --grid --explain --tick 3 --seed 2 --jobs 2", "tick seed grid explain jobs"],
  ["replay --refs 1,2 --policy nru --tick 3 --seed 2", ""],
  ["replay --refs 1,2 --csv --working-set 2 --format pages --page-size 64", "working-set page-size"],
  ["replay --refs 0x1,0x2 --base 2", "base"],
  ["pte --error 7 --pde --no-wp", "pde no-wp"],
  ["translate --table 0x0:0x1 --base 16", "table base"],
  ["translate 0 --cache 2x1x1 --cache-entries 0:1:2", "cache cache-entries"],
  ["translate --cache 2x1x1 --physical-bits 20", ""],
  ["eat -p 0.1 --lookup 1ns --levels 2", "lookup levels"],
  ["eat --hit-rate 0.9 --fault 1ms", "fault"],
])("%s warns of what has no effect", (line, flags) => {
  const { status, stderr } = pagewalk(line.split(" "));
  expect({
    status,
    warnedOf: stderr.match(/(?<=^warning: --)[\w-]+(?=.* has no effect)/gm)?.join(" ") ?? "",
  }).toEqual({ status: 0, warnedOf: flags });
});
