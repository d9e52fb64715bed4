// `npm run test:lab` runs these.
import { expect, test } from "vitest";
import { linuxProgram, run } from "../support/machine.js";
import { firstFinding, MODEL, pagerFrom } from "../support/pagers.js";

test("of the model less any one statement, whatever passes the stages runs real programs rightly", () => {
  const lines = MODEL.split("\n");
  const statements = [...lines.keys()].filter((index) =>
    /^ {4,}(?!const|let|return|else|\/\/).*;$/.test(lines[index]),
  );
  const survivors = statements.filter((index) => {
    const pager = pagerFrom(
      lines.with(index, lines[index + 1].trim().startsWith("else") ? "if (false);" : "").join("\n"),
    );
    if (firstFinding(pager)) return false;
    for (const name of ["cow", "mmap", "shared"]) {
      const { program, expected } = linuxProgram(name);
      expect([lines[index], run(program, { frames: 6 }, { pager }).output]).toEqual([lines[index], expected]);
    }
    return true;
  });
  expect(statements.length).toBeGreaterThan(35);
  expect(survivors.length).toBeLessThan(statements.length / 4);
}, 1_200_000);
