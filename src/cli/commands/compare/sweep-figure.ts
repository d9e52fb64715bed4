/** A sweep as a figure: the first thing that varies along x, and a line for each combination of the rest. */
import { InputError } from "../../../base/input-error.js";
import { grouped } from "../../../base/numbers.js";
import { didYouMean } from "../../../base/suggest.js";
import { quote } from "../../../base/text.js";
import type { Point } from "../../../explain/charts.js";
import { figureAsSvg, MAX_DISTINCT_LINES } from "../../../explain/figure.js";
import { flagOf, labelOf, type Settings } from "../../../system/settings/settings.js";
import { COLUMNS, type Column, type Run } from "./columns.js";
import type { ValueList } from "./combinations.js";

export interface FigurePlan {
  readonly across: ValueList;
  /** The other lists that vary. */
  readonly others: readonly ValueList[];
  readonly column: Column;
}

/** What the values along x count, or what they are. */
const UNITS: Partial<Record<ValueList["key"], string>> = {
  args: "the program's last argument",
  frames: "4 KiB each",
  swapPages: "4 KiB each",
  storePages: "4 KiB each",
  maxProcesses: "processes",
  hugePages: "pages",
  tlb: "sets × ways",
  itlb: "sets × ways",
  tlb2: "sets × ways",
  walkCache: "entries",
  cache: "sets × ways × bytes",
  icache: "sets × ways × bytes",
  cache2: "sets × ways × bytes",
  cache3: "sets × ways × bytes",
  nested: "levels of the host's table",
  asidTags: "tags",
  anchors: "count",
  tableFrames: "frames",
  quantum: "cycles",
  daemon: "free frames, low:high",
  prepage: "pages",
  minFrames: "frames",
  workingSet: "instructions",
};

/** Refuses what cannot be drawn, before the first run. `machines` has the settings of every run. */
export function planFigure(
  lists: readonly ValueList[],
  plot: string,
  machines: readonly Settings[],
): FigurePlan {
  const column = findColumn(plot);
  const { part } = column;
  if (part && !machines.some((settings) => hasPart(settings[part])))
    throw new InputError(`--plot ${column.key} needs a run that has ${flagOf(part)}`);
  const distinct = lists.map(({ key, values }) => ({ key, values: [...new Set(values)] }));
  const [across, ...others] = distinct.filter(({ values }) => values.length > 1);
  if (!across)
    throw new InputError("--svg needs something that varies, such as --frames 4-16 or --args 1-4096:x2");
  const lines = others.reduce((count, { values }) => count * values.length, 1);
  if (lines > MAX_DISTINCT_LINES)
    throw new InputError(
      `with ${flagOf(across.key)} along x, --svg would draw ${grouped(lines)} lines, and the limit is ${MAX_DISTINCT_LINES}`,
    );
  return { across, others, column };
}

/** A part that is off has no entries, no ways, or no shape at all. */
function hasPart(size: Settings[NonNullable<Column["part"]>]): boolean {
  return typeof size === "number" ? size > 0 : (size?.ways ?? 0) > 0;
}

/** By its heading in the table or in CSV, whatever the capitals, spaces and dashes. */
function findColumn(name: string): Column {
  const bare = (text: string): string => text.toLowerCase().replace(/[\s_-]/g, "");
  const column = COLUMNS.find(({ key, heading }) => [bare(key), bare(heading)].includes(bare(name)));
  if (column) return column;
  const keys = COLUMNS.map(({ key }) => key);
  throw new InputError(
    `--plot cannot draw ${quote(name)}${didYouMean(name, keys) || `; it takes ${keys.join(", ")}`}`,
  );
}

export function sweepAsSvg(
  { across, others, column }: FigurePlan,
  runs: readonly Run[],
  program: string,
): string {
  const isNumeric = across.values.every((value) => typeof value === "number");
  const pointsByLine = new Map<string, Point[]>();
  for (const { combination, statistics } of runs) {
    const y = column.read(statistics);
    if (y === null) continue;
    const value = combination[across.key] ?? "";
    const name = others.map(({ key }) => `${labelOf(key)} ${combination[key]}`).join(", ") || program;
    const points = pointsByLine.get(name) ?? [];
    points.push({
      x: isNumeric ? Number(value) : across.values.indexOf(value),
      y: column.isShare ? 100 * y : y,
    });
    pointsByLine.set(name, points);
  }
  const xName = labelOf(across.key);
  const unit = UNITS[across.key];
  return figureAsSvg({
    title: `${program}: ${column.heading} against ${xName}`,
    xLabel: unit ? `${xName} (${unit})` : xName,
    yLabel: column.axis,
    xNames: isNumeric ? undefined : across.values.map(String),
    series: Array.from(pointsByLine, ([name, points]) => ({
      name,
      points: points.sort((a, b) => a.x - b.x),
    })),
  });
}
