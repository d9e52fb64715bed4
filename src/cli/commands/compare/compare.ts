import { readFileSync } from "node:fs";
import { type Command, Option } from "commander";
import { textCell } from "../../../base/columns.js";
import { InputError } from "../../../base/input-error.js";
import { counted, percent } from "../../../base/numbers.js";
import { flagOf, labelOf, SETTING_KEYS, SETTINGS, type Setting } from "../../../system/settings/settings.js";
import type { Setup } from "../../../system/system.js";
import { collect, examples, parseJobs, warnOfIdleFlags } from "../../flags/flags.js";
import { checkWritable, onFile, refuseToOverwrite, saveFile } from "../../host/files.js";
import { mapInParallel } from "../../host/parallel.js";
import { type Cell, formatCsv, formatTable } from "../../host/tables.js";
import { print, STDERR, STDOUT, styleFor, warn, write } from "../../host/terminal.js";
import {
  defineWorkloadFlags,
  helpOf,
  loadWorkload,
  type MachineFlags,
  setupFor,
  type Workload,
  warnOfIdleSettings,
} from "../../machine/machine-flags.js";
import { COLUMNS, type Column, columnsFor, type Run } from "./columns.js";
import { type Combination, combinationsOf, listsIn, type ValueList } from "./combinations.js";
import { runQuietly } from "./compare-job.js";

interface CompareFlags extends MachineFlags {
  readonly args?: readonly string[];
  readonly json?: boolean;
  readonly csv?: boolean;
  readonly svg?: string;
  readonly plot: string;
  readonly jobs?: string;
}

export function define(command: Command): void {
  defineWorkloadFlags(command)
    .description(
      "Runs a program on every combination of the settings given, and prints one table. Each setting takes a list, and numbers take ranges. Repeat --timing to compare timings.",
    )
    .option(
      "--args <LIST>",
      "give each value to the program as its last argument: words, numbers or 1-4096:x2",
      collect,
    )
    .addOption(new Option("--json", "print every statistic as JSON").conflicts("csv"))
    .option("--csv", "print the table as CSV")
    .option("--svg <FILE>", "draw the sweep, with the table's first column that varies along x")
    .option(
      "--plot <COLUMN>",
      `what --svg draws along y: ${COLUMNS.map(({ key }) => key).join(", ")}`,
      "faults",
    )
    .option("--jobs <N>", "how many threads to use (default: as the sweep needs)")
    .addHelpText(
      "after",
      examples(
        "compare sparse --table two-level,flat,inverted",
        "compare swap --policy fifo,lru,clock --frames 4-8 --csv",
        "compare pages.c --args 1-4096:x2 --tlb 16x4,64x4 --svg tlb.svg --plot tlbMisses",
      ),
    )
    .action(compare);
  for (const key of SETTING_KEYS) {
    const setting: Setting = SETTINGS[key];
    const option = new Option(
      `${flagOf(key)} ${setting.placeholder ? `<${setting.placeholder},...>` : "[off,on]"}`,
      helpOf(setting),
    );
    command.addOption(option.argParser<string[]>(collect).helpGroup(`${setting.group}:`));
  }
}

async function compare(words: string[], flags: CompareFlags, command: Command): Promise<void> {
  const workload = await loadWorkload(words, flags);
  const lists = listsIn(flags);
  const combinations = combinationsOf(lists);
  // Any mistake is reported before the first run.
  const setups: Setup[] = [];
  for (const combination of combinations) setups.push(await setupFor(workload, combination));
  const saveFigure = await prepareFigure(flags, workload, lists, setups);
  warnOfIdleSettings(flags, setups);
  warnOfIdleFlags(command, { plot: flags.svg === undefined && "without --svg" });

  const runs = await runAll(workload, combinations, parseJobs(flags.jobs));
  if (flags.json) {
    const results = runs.map(({ combination, statistics }) => ({ settings: combination, ...statistics }));
    print(JSON.stringify({ version: 1, results }, null, 2));
  } else if (flags.csv) {
    write(STDOUT, runsAsCsv(runs));
  } else {
    printTable(runs, lists, flags.svg === "-" ? STDERR : STDOUT);
  }
  saveFigure?.(runs);
}

/** Gives the function that saves the figure, if one is wanted. */
async function prepareFigure(
  { svg, plot, json, csv }: CompareFlags,
  workload: Workload,
  lists: readonly ValueList[],
  setups: readonly Setup[],
): Promise<((runs: readonly Run[]) => void) | undefined> {
  if (svg === undefined) return undefined;
  if (svg === "-" && (json || csv))
    throw new InputError(
      `--svg - and ${json ? "--json" : "--csv"} would both go to stdout; give --svg a file`,
    );
  const { planFigure, sweepAsSvg } = await import("./sweep-figure.js");
  const machines = setups.map(({ settings }) => settings);
  const plan = planFigure(lists, plot, machines);
  // A policy's name is its file, if it is the user's own.
  refuseToOverwrite(svg, [...workload.inputs, ...new Set(machines.map(({ policy }) => policy.name))]);
  checkWritable(svg);
  const programs = new Set(workload.programs.map(({ program }) => program.name));
  return (runs) => {
    saveFile(svg, sweepAsSvg(plan, runs, [...programs].join(" + ")));
    // The table shows this in its last column, but in a figure a run that died early just looks cheap.
    const failed = runs.filter(({ statistics }) => statistics.exitStatus !== 0).length;
    if (failed > 0) warn(`the figure includes ${counted(failed, "run")} that did not exit with 0`);
  };
}

async function runAll(
  workload: Workload,
  combinations: readonly Combination[],
  threads: number | undefined,
): Promise<Run[]> {
  let input: Uint8Array | undefined;
  const readInput = (): Uint8Array => {
    input ??= onFile("read", "stdin", () => readFileSync(0));
    return input;
  };
  const outcomes = await mapInParallel(
    combinations,
    (combination) => runQuietly(workload, combination, readInput),
    () => ({ kind: "compare", workload, input: input ?? new Uint8Array(0) }),
    threads,
  );
  for (const warning of new Set(outcomes.flatMap(({ warnings }) => warnings))) warn(warning);
  if (outcomes.some(({ isHalted }) => isHalted)) process.exitCode = 1;
  return outcomes.map(({ statistics }, index) => ({ combination: combinations[index] ?? {}, statistics }));
}

function runsAsCsv(runs: readonly Run[]): string {
  const shown = columnsFor(runs);
  // Scripts may count columns, so those that only some sweeps have come last.
  const columns = [...shown.filter(({ part }) => !part), ...shown.filter(({ part }) => part)];
  const records = runs.map(({ combination, statistics }) => ({
    ...combination,
    ...(typeof combination.args === "string" && { args: textCell(combination.args) }),
    ...Object.fromEntries(columns.map(({ key, read }) => [key, read(statistics)])),
  }));
  return formatCsv(records);
}

function printTable(runs: readonly Run[], lists: readonly ValueList[], output: number): void {
  const keys = lists.filter(({ key, values }) => key === "args" || values.length > 1).map(({ key }) => key);
  const columns = columnsFor(runs);
  const head = [...keys.map(labelOf), ...columns.map(({ heading }) => heading)];
  const rows = runs.map((run) => [
    ...keys.map((key) => run.combination[key] ?? ""),
    ...columns.map((column) => cellOf(column, run)),
  ]);
  write(output, `${formatTable(head, rows, styleFor(output))}\n`);
}

function cellOf({ read, isShare }: Column, { statistics }: Run): Cell {
  const value = read(statistics);
  if (value === null) return "-";
  return isShare ? percent(value, 1) : value;
}
