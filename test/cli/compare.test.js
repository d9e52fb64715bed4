import { expect, test } from "vitest";
import { pagewalk } from "../support/cli.js";

const words = (line) => line.split(" ");
const json = (line, options) => JSON.parse(pagewalk([...words(line), "--json"], options).stdout);

test("compare gives each combination's figures, in the same order on threads", () => {
  const line = "compare belady --frames 4-5 --policy fifo,lru --table two-level,flat";
  const { results } = json(`${line} --jobs 1`);
  // The textbook's 9, 10, 10 and 8, and one fault for the code.
  expect(results.map(({ faults }) => faults.total)).toEqual([10, 10, 11, 11, 11, 11, 9, 9]);
  expect(json(`${line} --jobs 2`).results).toEqual(results);
  expect(pagewalk(words(`${line} --csv`)).stdout).toMatch(
    /^frames,policy,table,faults,tlbMisses,walkCycles,tableBytes,totalCycles.*\n4,fifo,two-level,10,/,
  );
});
