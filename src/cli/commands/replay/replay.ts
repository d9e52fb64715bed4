import { type Command, Option } from "commander";
import { InputError } from "../../../base/input-error.js";
import { grouped, parseBase } from "../../../base/numbers.js";
import { parseNumberList } from "../../../base/ranges.js";
import { utf8 } from "../../../base/text.js";
import { POLICY_NAMES, splitPolicyList } from "../../../replacement/policies.js";
import { parseCosts } from "../../../traces/access-time.js";
import { MAX_GRID_REFERENCES } from "../../../traces/grid.js";
import { FORMATS, type Format, parseColumns, parsePageSize } from "../../../traces/reading/choices.js";
import { TraceReader } from "../../../traces/reading/reader.js";
import { splitStart } from "../../../traces/reading/start.js";
import { Recording } from "../../../traces/recording.js";
import { DEFAULT_TICK, type ReplayResult } from "../../../traces/replayer.js";
import { MAX_REPLAY_FRAMES, Sweep } from "../../../traces/sweep.js";
import { MAX_WINDOW, WorkingSet } from "../../../traces/working-set.js";
import { type CostFlags, defineCostFlags } from "../../flags/cost-flags.js";
import {
  collect,
  examples,
  integerFlag,
  optionalFlag,
  parseFlag,
  parseJobs,
  warnOfIdleFlags,
} from "../../flags/flags.js";
import { isPolicyFile, loadPolicy } from "../../flags/policy-flag.js";
import { checkWritable, refuseToOverwrite, saveFile } from "../../host/files.js";
import { isTerminal } from "../../host/terminal.js";
import { replayRunner } from "./replay-job.js";
import { type ReportFlags, report } from "./replay-report.js";
import { parseSegmentFlags, reportSegments, type SegmentFlags } from "./replay-segments.js";
import { streamTrace } from "./trace-input.js";

interface ReplayFlags extends CostFlags, ReportFlags, SegmentFlags {
  readonly start?: string;
  readonly refs?: string;
  readonly policy?: string[];
  readonly frames?: string[];
  readonly format?: Format;
  readonly columns?: string;
  readonly base?: string;
  readonly pageSize?: string;
  readonly tick: string;
  readonly seed: string;
  readonly workingSet?: string;
  readonly svg?: string;
  readonly jobs?: string;
}

export function define(command: Command): void {
  command
    .description("Runs replacement policies on a reference string or a trace.")
    .argument("[file]", "a trace, which may be gzipped; - or nothing is stdin")
    .option("--refs <STRING>", 'a reference string, such as "7,0,1,2w"')
    .option(
      "--policy <LIST>",
      `${POLICY_NAMES.join(", ")}, all, or your own ./file.mjs (default: clock)`,
      collect,
    )
    .option("--frames <LIST>", "such as 3,4 or 1-64 or 4-1024:x2 (default: 3)", collect)
    .option("--start <LIST>", 'the pages already in memory, oldest first, such as "1,2w,3"')
    .option("--segments <LIST>", "the references are to segments of these sizes, such as A=40,B=12")
    .option("--room <N>", "the size of their memory")
    .option("--fit <LIST>", "which hole a segment takes: first, best or worst (default: first)")
    .addOption(new Option("--format <NAME>", "overrule the format that is detected").choices(FORMATS))
    .option("--columns <LIST>", "what each column is: page, address, access, pid, or - to skip it")
    .option("--base <N>", "of numbers with no 0x or 0b: 2, 10 or 16")
    .option("--page-size <BYTES>", "the numbers are addresses, in pages of 100, 256, 16K... (default: 4096)")
    .option("--tick <N>", "references between ticks, for nru, aging and lfu:decay=1", String(DEFAULT_TICK))
    .option("--seed <N>", "for random and nru", "1")
    .option("--working-set <K>", "chart the working set W(t, K), and list it under the grid")
    .option("--grid", `draw the textbook's grid for up to ${grouped(MAX_GRID_REFERENCES)} references`)
    .option("--explain", "draw the grid, and say why each victim was chosen")
    .option("--svg <FILE>", "draw the fault curves")
    .addOption(new Option("--json", "print the results as JSON").conflicts("csv"))
    .option("--csv", "print the results as CSV")
    .option("--jobs <N>", "how many threads to use (default: as the sweep needs)")
    .addHelpText(
      "after",
      examples(
        'replay --refs "1,2,3,4,1,2,5,1,2,3,4,5" --policy fifo --frames 3,4',
        "replay trace.txt --policy fifo,lru,opt --frames 4-64 --svg curves.svg",
        'replay --refs "0150 0420 0199 0610" --page-size 100',
        "replay pairs.txt --columns pid,page",
        'replay --refs "A B C A D" --segments A=40,B=12,C=30,D=35 --room 100 --fit best',
      ),
    )
    .action(replay);
  defineCostFlags(command);
}

async function replay(file: string | undefined, flags: ReplayFlags, command: Command): Promise<void> {
  const { refs, svg } = flags;
  if (file !== undefined && refs !== undefined) throw new InputError("give a file or --refs, not both");
  if (file === undefined && refs === undefined && isTerminal(0))
    throw new InputError('give a trace file, or a reference string such as --refs "7,0,1,2"');
  const policies = (flags.policy ?? ["clock"])
    .flatMap(splitPolicyList)
    .flatMap((name) => (name === "all" ? POLICY_NAMES : name));
  const choices = [
    ...new Map((await Promise.all(policies.map(loadPolicy))).map((choice) => [choice.name, choice])).values(),
  ];
  const frameCounts = parseFlag("--frames", (flags.frames ?? ["3"]).join(","), (text) =>
    parseNumberList(text, 1, MAX_REPLAY_FRAMES),
  );
  const [start, segmented] = [optionalFlag("--start", flags.start, splitStart), parseSegmentFlags(flags)];
  const options = {
    start: start?.length ?? 0,
    tick: integerFlag("--tick", flags.tick, 1, 1e15),
    seed: integerFlag("--seed", flags.seed, 0, 2 ** 32 - 1),
  };
  const [costs, threads] = [parseCosts(flags), parseJobs(flags.jobs)];
  const workingSet =
    flags.workingSet === undefined
      ? undefined
      : new WorkingSet(integerFlag("--working-set", flags.workingSet, 1, MAX_WINDOW));
  if (svg !== undefined && !segmented) {
    refuseToOverwrite(svg, [file ?? "", ...policies]);
    checkWritable(svg);
  }

  const sweep = new Sweep(choices, segmented ? [] : frameCounts, options);
  const recording = segmented && new Recording();
  const isForMachines = (flags.json && "with --json") || (flags.csv && "with --csv") || false;
  const anyPolicy = (pattern: RegExp): boolean =>
    policies.some((name) => isPolicyFile(name) || pattern.test(name));
  warnOfIdleFlags(command, {
    frames: segmented !== undefined && "with --segments, where --room is the size of memory",
    svg: segmented !== undefined && "with --segments",
    grid: isForMachines,
    explain: isForMachines,
    workingSet:
      (flags.csv === true && "with --csv") || (segmented !== undefined && !flags.json && "with --segments"),
    tick: !anyPolicy(/nru|aging|decay/i) && "on these policies: only nru, aging and lfu:decay=1 use ticks",
    seed: !anyPolicy(/nru|random/i) && "on these policies: only random and nru choose by chance",
    jobs:
      threads !== 1 &&
      sweep.deferred.length < 2 &&
      "on a replay this small, which is done as the trace is read",
  });
  const name = refs !== undefined ? "--refs" : file === undefined || file === "-" ? "stdin" : file;
  const reading = {
    format: flags.format,
    columns: optionalFlag("--columns", flags.columns, parseColumns),
    base: optionalFlag("--base", flags.base, parseBase),
    pageSize: optionalFlag("--page-size", flags.pageSize, parsePageSize),
  };
  const reader: TraceReader = new TraceReader(
    { name, start, ...reading, isTyped: refs !== undefined },
    (references) => {
      sweep.play(references);
      recording?.add(references);
      if (references !== reader.start) workingSet?.play(references);
    },
  );
  if (refs === undefined) await streamTrace(file ?? "-", (chunk) => reader.push(chunk));
  else reader.push(utf8(refs));
  reader.end();

  if (segmented && recording)
    return reportSegments(
      { reader, choices, options, costs, workingSet },
      recording.references,
      segmented,
      flags,
    );
  const results = sweep.results(await runDeferred(sweep, reader.references.pages.count, threads));
  if (svg !== undefined) {
    const { chartAsSvg, faultCurves } = await import("../../../explain/charts.js");
    saveFile(
      svg,
      chartAsSvg(faultCurves(results), `Page faults in ${grouped(reader.references.count)} references`),
    );
  }
  await report({ reader, results, choices, options, costs, workingSet }, flags);
}

async function runDeferred(
  { deferred, recording, options }: Sweep,
  pageCount: number,
  threads: number | undefined,
): Promise<ReplayResult[]> {
  if (!recording) return [];
  const { mapInParallel } = await import("../../host/parallel.js");
  const brief = { kind: "replay", references: recording.references, pageCount, options } as const;
  const share = () => {
    const references = new Int32Array(new SharedArrayBuffer(brief.references.byteLength));
    references.set(brief.references);
    return { ...brief, references };
  };
  return mapInParallel(
    deferred.map(({ choice, frames }) => ({ policy: choice.name, frames })),
    replayRunner(brief),
    share,
    threads,
  );
}
