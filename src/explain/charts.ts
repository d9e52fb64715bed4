/** Line charts, for the terminal and as SVG. */
import { scaleLinear, scaleLog } from "d3-scale";
import { line } from "d3-shape";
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

/** Sizes that double, such as 4, 8 … 1,024, are spread evenly. */
function isSpreadByDoubling(points: readonly Point[]): boolean {
  return (
    points.length > 3 && points.every(({ x }, index) => index === 0 || x >= 2 * (points[index - 1]?.x ?? 0))
  );
}

function scalesFor({ series }: Chart, width: readonly [number, number], height: readonly [number, number]) {
  const points = series[0]?.points ?? [];
  const xs = [points[0]?.x ?? 0, points.at(-1)?.x ?? 1];
  const highest = series.flatMap((each) => each.points).reduce((most, { y }) => Math.max(most, y), 1);
  const isLog = isSpreadByDoubling(points);
  const x = isLog ? scaleLog(xs, width) : scaleLinear(xs, width);
  const y = scaleLinear([0, highest], height).nice(5);
  const xTicks = isLog ? points.map((point) => point.x) : x.ticks(8).filter(Number.isInteger);
  return { x, y, xTicks, yTicks: y.ticks(5).filter(Number.isInteger) };
}

const MARKS = "●○■□▲△◆◇▼▽+x";
const ANOMALY = "!";
const OVERLAP = "*";
const COLUMNS = 64;
const ROWS = 15;

export function drawChart(chart: Chart, style: Style): string[] {
  const { x, y, xTicks, yTicks } = scalesFor(chart, [1, COLUMNS - 1], [ROWS, 0]);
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

/** Okabe and Ito's colours, which most colour-blind readers can tell apart. Dashes repeat the difference. */
const COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"];
const DASHES = ["none", "8 4", "2 3", "10 3 2 3", "14 6"];

/** For an element's content. No user's text goes into an attribute. */
function escaped(text: string): string {
  return printable(text).replace(/[&<>]/g, (character) => `&#${character.charCodeAt(0)};`);
}

export function chartAsSvg(chart: Chart, title: string): string {
  const { x, y, xTicks, yTicks } = scalesFor(chart, [100, 680], [400, 50]);
  const round = (value: number): number => Math.round(value * 10) / 10;
  const label = (left: number, top: number, anchor: string, text: string): string =>
    `<text x="${round(left)}" y="${round(top)}" text-anchor="${anchor}">${escaped(text)}</text>`;
  const ring = (left: number, top: number, note: string): string =>
    `<circle class="anomaly" cx="${round(left)}" cy="${round(top)}" r="8" fill="none" stroke="#c00" stroke-width="2"><title>${escaped(note)}</title></circle>`;
  const path = line<Point>(
    (point) => round(x(point.x)),
    (point) => round(y(point.y)),
  );

  const curves = chart.series.flatMap(({ name, points }, index) => {
    const colour = COLOURS[index % COLOURS.length];
    const pen = `fill="none" stroke="${colour}" stroke-width="2" stroke-dasharray="${DASHES[index % DASHES.length]}"`;
    const dots = points.length > 64 ? [] : points;
    return [
      `<path d="${path(points)}" ${pen}/>`,
      ...dots.map(
        (point) => `<circle cx="${round(x(point.x))}" cy="${round(y(point.y))}" r="3" fill="${colour}"/>`,
      ),
      ...points
        .filter(({ isAnomaly }) => isAnomaly)
        .map((point) => ring(x(point.x), y(point.y), `Bélády's anomaly: ${name} with ${point.x} frames`)),
      `<path d="M700,${56 + 22 * index}h32" ${pen}/>${label(740, 61 + 22 * index, "start", name)}`,
    ];
  });
  const legendEnd = 56 + 22 * chart.series.length;
  const hasAnomaly = chart.series.some(({ points }) => points.some(({ isAnomaly }) => isAnomaly));
  return [
    '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 900 460" role="img" font-family="sans-serif" font-size="14">',
    `<title>${escaped(title)}</title>`,
    '<rect width="900" height="460" fill="white"/>',
    label(390, 26, "middle", title),
    ...yTicks.map(
      (tick) =>
        `<path d="M100,${round(y(tick))}H680" stroke="#ddd"/>${label(90, y(tick) + 5, "end", grouped(tick))}`,
    ),
    ...xTicks.map(
      (tick) =>
        `<path d="M${round(x(tick))},400v6" stroke="black"/>${label(x(tick), 422, "middle", grouped(tick))}`,
    ),
    '<path d="M100,50V400H680" fill="none" stroke="black"/>',
    label(390, 448, "middle", chart.xLabel),
    label(90, 32, "end", chart.yLabel),
    ...curves,
    ...(hasAnomaly
      ? [ring(716, legendEnd, "Bélády's anomaly") + label(740, legendEnd + 5, "start", "Bélády's anomaly")]
      : []),
    "</svg>\n",
  ].join("\n");
}
