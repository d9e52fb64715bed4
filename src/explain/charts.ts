/** Line charts, and how a terminal draws them. `figure.ts` draws them as SVG. */
import { scaleLinear, scaleLog } from "d3-scale";
import { grouped } from "../base/numbers.js";
import { printable } from "../base/text.js";
import type { Outcome } from "../traces/replayer.js";
import { anomaliesIn } from "../traces/sweep.js";
import type { Style } from "./style.js";

export interface Point {
  readonly x: number;
  readonly y: number;
  readonly isAnomaly?: boolean;
}

export interface Chart {
  readonly xLabel: string;
  readonly yLabel: string;
  /** Each in order of x. */
  readonly series: readonly { readonly name: string; readonly points: readonly Point[] }[];
}

export function faultCurves(results: readonly Outcome[]): Chart {
  const anomalies = anomaliesIn(results);
  const series = [...new Set(results.map(({ policy }) => policy))].map((name) => ({
    name,
    points: results
      .filter(({ policy }) => policy === name)
      .map((result) => ({ x: result.frames, y: result.faults, isAnomaly: anomalies.has(result) }))
      .sort((a, b) => a.x - b.x),
  }));
  return { xLabel: "frames", yLabel: "faults", series };
}

/** Every x that some series has, in order. */
export function xValuesOf({ series }: Chart): number[] {
  const values = new Set(series.flatMap(({ points }) => points.map(({ x }) => x)));
  return [...values].sort((a, b) => a - b);
}

/** Whether each is at least twice the one before, as 4, 8 … 1,024 are. A log scale spreads such sizes evenly. */
export function doubles(xs: readonly number[]): boolean {
  return xs.length > 2 && xs.every((x, index) => x > 0 && x >= 2 * (xs[index - 1] ?? 0));
}

type Span = readonly [number, number];

export function xAxisFor(xs: readonly number[], isLog: boolean, width: Span) {
  const ends = [xs[0] ?? 0, xs.at(-1) ?? 1];
  const x = isLog ? scaleLog(ends, width) : scaleLinear(ends, width);
  const ticks = isLog ? xs : x.ticks(8);
  return { x, xTicks: xs.every(Number.isInteger) ? ticks.filter(Number.isInteger) : ticks };
}

export function yAxisFor({ series }: Chart, height: Span) {
  const highest = series.flatMap(({ points }) => points).reduce((most, { y }) => Math.max(most, y), 1);
  const y = scaleLinear([0, highest], height).nice(5);
  return { y, yTicks: y.ticks(5).filter(Number.isInteger) };
}

const MARKS = "●○■□▲△◆◇▼▽+x";
const ANOMALY = "!";
const OVERLAP = "*";
const COLUMNS = 64;
const ROWS = 15;

export function drawChart(chart: Chart, style: Style): string[] {
  const xs = xValuesOf(chart);
  // A terminal's axis does not say that it is logarithmic, so it waits until its numbers make that plain.
  const { x, xTicks } = xAxisFor(xs, xs.length > 3 && doubles(xs), [1, COLUMNS - 1]);
  const { y, yTicks } = yAxisFor(chart, [ROWS, 0]);
  const cells = Array.from({ length: ROWS + 1 }, () => new Array<string>(COLUMNS).fill(" "));
  for (const [index, { points }] of chart.series.entries()) {
    const mark = MARKS[index % MARKS.length] ?? "";
    for (const point of points) {
      const row = cells[Math.round(y(point.y))] ?? [];
      const column = Math.round(x(point.x));
      const before = row[column];
      if (point.isAnomaly || before === ANOMALY) row[column] = ANOMALY;
      else row[column] = before === " " || before === mark ? mark : OVERLAP;
    }
  }
  const labels = new Map(yTicks.map((tick) => [Math.round(y(tick)), grouped(tick)]));
  const margin = Math.max(chart.yLabel.length, ...[...labels.values()].map(({ length }) => length));
  let axis = "";
  for (const tick of xTicks) {
    const start = margin + 2 + Math.round(x(tick)) - (grouped(tick).length >> 1);
    if (start > axis.length) axis = axis.padEnd(start) + grouped(tick);
  }
  const drawn = cells.flat();
  const legend = [
    ...chart.series.map(({ name }, index) => `${MARKS[index % MARKS.length]} ${printable(name)}`),
    drawn.includes(OVERLAP) && `${OVERLAP} several`,
    drawn.includes(ANOMALY) && `${style.red(ANOMALY)} Bélády's anomaly`,
  ];
  return [
    chart.yLabel.padStart(margin),
    ...cells.map((row, index) => {
      const marks = row.join("").trimEnd().replaceAll(ANOMALY, style.red(ANOMALY));
      return `${(labels.get(index) ?? "").padStart(margin)} ${labels.has(index) ? "┤" : "│"}${marks}`;
    }),
    `${" ".repeat(margin)} └${"─".repeat(COLUMNS)}`,
    `${axis}  ${chart.xLabel}`,
    `${" ".repeat(margin + 2)}${legend.filter(Boolean).join("   ")}`,
  ];
}
