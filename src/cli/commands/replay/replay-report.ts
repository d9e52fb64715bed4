import { InputError } from "../../../base/input-error.js";
import { counted, grouped, percent } from "../../../base/numbers.js";
import { printable } from "../../../base/text.js";
import { columnInWords, drawGrid } from "../../../explain/replay-words.js";
import type { Style } from "../../../explain/style.js";
import type { PolicyChoice } from "../../../replacement/policy.js";
import type { AccessCosts } from "../../../traces/access-time.js";
import { buildGrid, MAX_GRID_FRAMES, MAX_GRID_REFERENCES } from "../../../traces/grid.js";
import { howItWasRead, whatWasRead } from "../../../traces/reading/description.js";
import type { TraceReader } from "../../../traces/reading/reader.js";
import type { Outcome, ReplayOptions, ReplayResult } from "../../../traces/replayer.js";
import { countsOf, risesIn, withRates } from "../../../traces/sweep.js";
import type { WorkingSet } from "../../../traces/working-set.js";
import { formatCsv, formatTable } from "../../host/tables.js";
import { print, printError, STDOUT, styleFor, warn, write } from "../../host/terminal.js";

export interface ReportFlags {
  readonly grid?: boolean;
  readonly explain?: boolean;
  readonly json?: boolean;
  readonly csv?: boolean;
}

export interface Replayed {
  readonly reader: TraceReader;
  readonly doubts: readonly string[];
  readonly results: readonly Outcome[];
  readonly choices: readonly PolicyChoice[];
  readonly options: ReplayOptions;
  readonly costs: AccessCosts;
  readonly workingSet: WorkingSet | undefined;
}

/** A grid is drawn unasked when it is this small. */
export const SMALL = { references: 100, frames: 16, results: 4 } as const;

const RISE_IN_WORDS = { anomaly: "Bélády's anomaly", chance: "more faults, by chance", none: "" } as const;

/** Says how the trace was read, and prints JSON or CSV if one is wanted. False if text is wanted. */
export function printForMachines(
  { reader, doubts, workingSet }: Omit<Replayed, "results">,
  rows: readonly object[],
  { json, csv }: ReportFlags,
): boolean {
  tellHowItWasRead(reader, !json && !csv);
  for (const doubt of doubts) warn(doubt);
  const { count: references, writes } = reader.references;
  const { pages } = reader.distinct;
  const format = reader.layout?.format;
  const overTime = workingSet && {
    window: workingSet.window,
    mean: workingSet.mean,
    peak: workingSet.peak,
    step: workingSet.step,
    sizes: workingSet.sizes,
  };
  if (json)
    print(
      JSON.stringify(
        { version: 1, format, references, writes, pages, results: rows, workingSet: overTime },
        null,
        2,
      ),
    );
  else if (csv) write(STDOUT, formatCsv(rows.map(withTlbColumns)));
  return Boolean(json || csv);
}

/** CSV cannot nest. */
function withTlbColumns({ tlb, ...row }: Pick<ReplayResult, "tlb">): object {
  return tlb ? { ...row, tlbLookups: tlb.lookups, tlbHits: tlb.hits, tlbMisses: tlb.misses } : row;
}

/** `output` is where text goes. */
export async function report(replayed: Replayed, flags: ReportFlags, output: number): Promise<void> {
  const { reader, results, costs } = replayed;
  const rises = risesIn(results);
  const rows = results.map((result) => ({
    ...withRates(countsOf(result), reader.distinct.compulsory, costs),
    anomaly: rises.has(result),
  }));
  if (printForMachines(replayed, rows, flags)) return;
  const style = styleFor(output);
  const head = [
    "policy",
    "frames",
    "faults",
    "rate",
    "compulsory",
    "capacity",
    "write-backs",
    ...(replayed.options.tlb ? ["TLB hits", "hit rate"] : []),
    "access time",
    "slowdown",
    "",
  ];
  const remarks = results.map((result) => RISE_IN_WORDS[rises.get(result) ?? "none"]);
  const table = rows.map((row, index) => [
    ...[
      row.policy,
      row.frames,
      row.faults,
      percent(row.faults, reader.references.count),
      row.compulsory,
      row.capacity,
      row.writeBacks,
    ],
    ...(row.tlb ? [row.tlb.hits, percent(row.tlb.hits, row.tlb.lookups)] : []),
    ...[
      `${grouped(Math.round(row.effectiveNs))} ns`,
      `${grouped(Number(row.slowdown.toFixed(1)))}×`,
      remarks[index] ?? "",
    ],
  ]);
  const formula = style.dim(`access time = ${grouped(costs.memory)} ns + rate × ${grouped(costs.fault)} ns`);
  const sections = [
    whatWasRead(reader),
    ...grids(replayed, flags, style),
    `${formatTable(head, table, style)}\n${formula}`,
  ];
  sections.push(...(await charts(replayed, style)));
  write(output, `${sections.join("\n\n")}\n`);
}

function tellHowItWasRead(reader: TraceReader, isText: boolean): void {
  const { name, isTyped } = reader.options;
  const [format = "", ...details] = howItWasRead(reader);
  // The grid already shows what became of a typed list of pages.
  const isPlain = isText && isTyped && details.length === 1 && reader.references.firstAddress === undefined;
  if (!isPlain) printError([`${printable(name)}: ${format}`, ...details].join("\n  "));
}

function grids(
  { reader, results, choices, options, workingSet }: Replayed,
  { grid, explain }: ReportFlags,
  style: Style,
): string[] {
  const frames = results.reduce((most, result) => Math.max(most, result.frames), 0);
  const isSmall =
    reader.references.count <= SMALL.references && frames <= SMALL.frames && results.length <= SMALL.results;
  if (!isSmall && !grid && !explain) return [];
  if (reader.references.count > MAX_GRID_REFERENCES || frames > MAX_GRID_FRAMES) {
    throw new InputError(
      `a grid can show at most ${grouped(MAX_GRID_REFERENCES)} references and ${MAX_GRID_FRAMES} frames`,
    );
  }
  return results.flatMap((result) => {
    const choice = choices.find(({ name }) => name === result.policy);
    if (!choice) return [];
    const columns = buildGrid(
      [...reader.start, ...reader.references.opening],
      (id) => reader.nameOf(id),
      choice,
      result.frames,
      options,
    );
    const title = style.bold(
      `${printable(result.policy)}, ${counted(result.frames, "frame")}: ${counted(result.faults, "fault")}`,
    );
    const key = result.writeBacks > 0 ? [style.dim("* dirty, so written back")] : [];
    const reasons = explain
      ? columns.flatMap((column, index) =>
          column.victim
            ? `${String(index + Number(!options.start)).padStart(4)}. ${columnInWords(column)}`
            : [],
        )
      : [];
    return [
      title,
      ...drawGrid(columns, Number(process.stdout.columns) || 100, style, workingSet?.window),
      ...key,
      ...reasons,
    ].join("\n");
  });
}

async function charts({ results, choices, workingSet }: Replayed, style: Style): Promise<string[]> {
  const hasCurves = results.length >= 3 * choices.length;
  if (!hasCurves && !workingSet) return [];
  const { drawChart, faultCurves } = await import("../../../explain/charts.js");
  const drawn = hasCurves ? [drawChart(faultCurves(results), style)] : [];
  if (workingSet) {
    const { window, mean, peak, step, sizes } = workingSet;
    const points = sizes.map((y, index) => ({ x: (index + 1) * step, y }));
    const name = `W(t, ${grouped(window)}): ${mean.toFixed(1)} pages on average, ${grouped(peak)} at most`;
    drawn.push(drawChart({ xLabel: "t", yLabel: "pages", series: [{ name, points }] }, style));
  }
  return drawn.map((lines) => lines.join("\n"));
}
