import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { folderWith, pagewalk, ROOT } from "../support/cli.js";

function vmstat(line, files = {}, ...more) {
  const { cwd } = folderWith(files);
  const { stderr, status } = pagewalk(["run", "-q", "--stats", "stats.json", ...line.split(" "), ...more], {
    cwd,
  });
  const [heading, ...lines] = stderr
    .trimEnd()
    .split("\n")
    .filter((text) => !text.includes("warning:"));
  const rowOf = (text) => {
    const cells = text.trim().split(/ +/);
    return Object.fromEntries(heading.split(" ").map((name, column) => [name, Number(cells[column])]));
  };
  return {
    status,
    heading,
    rows: lines.map(rowOf),
    stats: JSON.parse(readFileSync(join(cwd, "stats.json"), "utf8")),
  };
}

const sum = (rows, name) => rows.reduce((total, row) => total + row[name], 0);

test("there is a row for each interval and for the last part, and they add up to the run's statistics", () => {
  const { heading, rows, stats } = vmstat("swap --vmstat 50000");
  const { cycles, faults, disk } = stats;
  expect(heading).toBe("r b swpd free si so us sy wa");
  expect(rows).toHaveLength(Math.ceil(cycles.total / 50_000));
  // The other reads are of the program's own file.
  expect({ si: sum(rows, "si"), so: sum(rows, "so") }).toEqual({ si: faults.swapIn, so: disk.writes });
  expect(Math.max(...rows.map(({ swpd }) => swpd))).toBeLessThanOrEqual(stats.peakSwapPages);
  for (const { us, sy, wa } of rows) expect(Math.abs(us + sy + wa - 100)).toBeLessThanOrEqual(1);
  expect(rows.some(({ r, b, free, swpd }) => r === 0 && b === 1 && free === 0 && swpd > 0)).toBe(true);
});

test("one long interval has the shares of the whole ledger", () => {
  const { rows, stats } = vmstat("swap --vmstat 1000000000");
  const { total, kernel, idle } = stats.cycles;
  const share = (cycles) => Math.round((100 * cycles) / total);
  expect(rows).toMatchObject([
    { r: 0, b: 0, us: share(total - kernel - idle), sy: share(kernel), wa: share(idle) },
  ]);
});

test("it counts the processes that can run, and a run that is cut short still gets its last row", () => {
  const files = { "spin.s": '.include "pagewalk.inc"\nfork\n1: j 1b' };
  const { status, rows, stats } = vmstat("spin.s --frames 8 --vmstat 300000 --max-instructions 10000", files);
  expect(status).toBe(124);
  expect(rows).toHaveLength(Math.ceil(stats.cycles.total / 300_000));
  // Both share the one page of code.
  expect(rows[1]).toEqual({ r: 2, b: 0, swpd: 0, free: 7, si: 0, so: 0, us: 100, sy: 0, wa: 0 });
});

test("a pager's transfers are counted too", () => {
  const { rows, stats } = vmstat("scan --vmstat 1000000 --pager", {}, join(ROOT, "src/lab/model.ts"));
  expect(stats.faults.swapIn).toBeGreaterThan(0);
  expect({ si: sum(rows, "si"), so: sum(rows, "so") }).toEqual({
    si: stats.faults.swapIn,
    so: stats.disk.writes,
  });
});

test("the command that a pager's finding suggests leaves out the flags that debug lacks", () => {
  const { stderr } = pagewalk(
    "run lab-swap --pager programs/lab/pager.ts --vmstat 5000000 --by-line -q".split(" "),
  );
  expect(stderr).toMatch(
    /pagewalk debug lab-swap --pager programs\/lab\/pager.ts(?!.*(vmstat|by-line|5000000))/,
  );
});

test("an interval of 0 is refused", () => {
  expect(pagewalk(["run", "hello", "--vmstat", "0"]).stderr).toContain(
    "--vmstat must be a whole number from 1",
  );
});
