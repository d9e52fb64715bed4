import { readFileSync } from "node:fs";
import { type Command, Option } from "commander";
import { InputError } from "../../../base/input-error.js";
import { grouped, percent } from "../../../base/numbers.js";
import { parseNumberList } from "../../../base/ranges.js";
import { splitPolicyList } from "../../../replacement/policies.js";
import {
  flagOf,
  labelOf,
  SETTING_KEYS,
  SETTINGS,
  type Setting,
  type SettingKey,
} from "../../../system/settings/settings.js";
import type { Statistics } from "../../../system/statistics.js";
import { collect, examples, parseFlag, parseJobs } from "../../flags/flags.js";
import { onFile } from "../../host/files.js";
import { mapInParallel } from "../../host/parallel.js";
import { formatCsv, formatTable } from "../../host/tables.js";
import { print, STDOUT, styleFor, warn, write } from "../../host/terminal.js";
import {
  defineWorkloadFlags,
  helpOf,
  loadWorkload,
  type MachineFlags,
  setupFor,
  warnOfIdleSettings,
} from "../../machine/machine-flags.js";
import { runQuietly } from "./compare-job.js";

type Combination = Partial<Record<SettingKey, string | number>>;

interface CompareFlags extends MachineFlags {
  readonly json?: boolean;
  readonly csv?: boolean;
  readonly jobs?: string;
}

const MAX_RUNS = 10_000;
const PARTS = [
  ["itlb", "iTLB"],
  ["tlb2", "TLB 2"],
  ["walkCache", "walk cache"],
  ["cache", "cache"],
] as const;

export function define(command: Command): void {
  defineWorkloadFlags(command)
    .description(
      "Runs a program on every combination of the settings given, and prints one table. Each setting takes a list, and numbers take ranges. Repeat --timing to compare timings.",
    )
    .addOption(new Option("--json", "print every statistic as JSON").conflicts("csv"))
    .option("--csv", "print the table as CSV")
    .option("--jobs <N>", "how many threads to use (default: as the sweep needs)")
    .addHelpText(
      "after",
      examples(
        "compare sparse --table two-level,flat,inverted",
        "compare swap --policy fifo,lru,clock --frames 4-8 --csv",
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

function valuesOf(key: SettingKey, given: unknown): (string | number)[] {
  const texts: string[] = Array.isArray(given) ? given : ["on"];
  if (key === "timing") return texts;
  if (key === "policy") return texts.flatMap(splitPolicyList);
  const isNumeric = ["N", "CYCLES"].includes(SETTINGS[key].placeholder ?? "");
  return texts
    .flatMap((text) => text.split(","))
    .flatMap((item): (string | number)[] =>
      isNumeric && /^\s*\d/.test(item)
        ? parseFlag(flagOf(key), item, (list) => parseNumberList(list, 0, 1e15))
        : [item.trim()],
    );
}

async function compare(words: string[], flags: CompareFlags): Promise<void> {
  const workload = await loadWorkload(words, flags);
  const lists = SETTING_KEYS.filter((key) => flags[key] !== undefined).map(
    (key) => [key, valuesOf(key, flags[key])] as const,
  );
  const runs = lists.reduce((count, [, values]) => count * values.length, 1);
  if (runs > MAX_RUNS)
    throw new InputError(`these lists make ${grouped(runs)} runs, and the limit is ${grouped(MAX_RUNS)}`);
  let combinations: Combination[] = [{}];
  for (const [key, values] of lists)
    combinations = combinations.flatMap((others) => values.map((value) => ({ ...others, [key]: value })));
  // Any mistake is reported before the first run.
  const setups = [];
  for (const combination of combinations) setups.push(await setupFor(workload, combination));
  warnOfIdleSettings(flags, setups);

  let input: Uint8Array | undefined;
  const readInput = (): Uint8Array => {
    input ??= onFile("read", "stdin", () => readFileSync(0));
    return input;
  };
  const outcomes = await mapInParallel(
    combinations,
    (settings) => runQuietly(workload, settings, readInput),
    () => ({ kind: "compare", workload, input: input ?? new Uint8Array(0) }),
    parseJobs(flags.jobs),
  );
  const results = outcomes.map(({ statistics }) => statistics);
  // A part has a column only if some run has the part.
  const parts = PARTS.filter(([key]) => results.some((result) => result[key]));
  const missesOf = (result: Statistics) =>
    Object.fromEntries(parts.map(([key]) => [`${key}Misses`, result[key]?.misses ?? null]));
  for (const warning of new Set(outcomes.flatMap(({ warnings }) => warnings))) warn(warning);

  if (outcomes.some(({ isHalted }) => isHalted)) process.exitCode = 1;

  if (flags.json) {
    print(
      JSON.stringify(
        {
          version: 1,
          results: results.map((result, index) => ({ settings: combinations[index], ...result })),
        },
        null,
        2,
      ),
    );
  } else if (flags.csv) {
    write(
      STDOUT,
      formatCsv(
        results.map((result, index) => ({
          ...combinations[index],
          ...figuresOf(result),
          ...missesOf(result),
        })),
      ),
    );
  } else {
    const varied = lists.filter(([, values]) => values.length > 1).map(([key]) => key);
    const head = [
      ...varied.map(labelOf),
      "faults",
      "TLB misses",
      ...parts.map(([, name]) => `${name} misses`),
      "walk cycles",
      "table bytes",
      "total cycles",
      "busy",
      "exit",
    ];
    const rows = results.map((result, index) => {
      const { faults, tlbMisses, utilisation, exitStatus, ...counts } = figuresOf(result);
      return [
        ...varied.map((key) => combinations[index]?.[key] ?? ""),
        faults,
        tlbMisses,
        ...Object.values(missesOf(result)).map((misses) => misses ?? "-"),
        ...Object.values(counts),
        percent(utilisation, 1),
        exitStatus ?? "-",
      ];
    });
    print(formatTable(head, rows, styleFor(STDOUT)));
  }
}

function figuresOf({ faults, tlb, cycles, tableBytes, utilisation, exitStatus }: Statistics) {
  return {
    faults: faults.total,
    tlbMisses: tlb.misses,
    walkCycles: cycles.walk,
    tableBytes,
    totalCycles: cycles.total,
    utilisation,
    exitStatus,
  };
}
