import { resolve } from "node:path";
import { type Command, Option } from "commander";
import { InputError } from "../../../base/input-error.js";
import { grouped } from "../../../base/numbers.js";
import { parseNumberList } from "../../../base/ranges.js";
import { utf8 } from "../../../base/text.js";
import { POLICY_NAMES, splitPolicyList } from "../../../replacement/policies.js";
import { parseCosts } from "../../../traces/access-time.js";
import { EACH_HEADING, eachAsCsv } from "../../../traces/each-csv.js";
import { MAX_GRID_REFERENCES } from "../../../traces/grid.js";
import { COLUMNS_IN_WORDS, FORMATS } from "../../../traces/reading/choices.js";
import { parseStartAccessed } from "../../../traces/reading/start.js";
import { Recording } from "../../../traces/recording.js";
import { Replay } from "../../../traces/replay.js";
import { DEFAULT_TICK, type Outcome } from "../../../traces/replayer.js";
import { MAX_REPLAY_FRAMES, type Sweep } from "../../../traces/sweep.js";
import { MAX_WINDOW, WorkingSet } from "../../../traces/working-set.js";
import { defineCostFlags } from "../../flags/cost-flags.js";
import {
  collect,
  examples,
  integerFlag,
  optionalFlag,
  parseFlag,
  parseJobs,
  warnOfIdleFlags,
} from "../../flags/flags.js";
import { loadPolicy } from "../../flags/policy-flag.js";
import { checkWritable, OutputFile, refuseToOverwrite, saveFile } from "../../host/files.js";
import { isTerminal, STDERR, STDOUT } from "../../host/terminal.js";
import { idleFlags, type ReplayFlags, readingFrom, tlbFrom } from "./replay-flags.js";
import { replayRunner } from "./replay-job.js";
import { report } from "./replay-report.js";
import { parseSegmentFlags, reportSegments } from "./replay-segments.js";
import { streamTrace } from "./trace-input.js";

export function define(command: Command): void {
  command
    .description("Runs replacement policies on a reference string or a trace.")
    .argument("[file]", "a trace, which may be gzipped; - or nothing is stdin")
    .option("--refs <STRING>", 'a reference string, such as "7,0,1,2w" or "1..20, 20..1"')
    .option(
      "--policy <LIST>",
      `${POLICY_NAMES.join(", ")}, all, or your own ./file.mjs (default: clock)`,
      collect,
    )
    .option("--frames <LIST>", "such as 3,4 or 1-64 or 4-1024:x2 (default: 3)", collect)
    .option("--start <LIST>", 'the pages already in memory, oldest first, such as "1,2w,3"')
    .option("--start-accessed <BITS>", "their A bits, such as 1,0,1 (default: all 1)")
    .addOption(new Option("--tlb <SETSxWAYS>", "put a TLB in front of the policy").conflicts("segments"))
    .option("--tlb-policy <NAME>", "which way of a set is replaced: lru, fifo or random (default: lru)")
    .addOption(
      new Option("--each <FILE>", "write a CSV row for each reference; - is stdout").conflicts("segments"),
    )
    .option("--segments <LIST>", "the references are to segments of these sizes, such as A=40,B=12")
    .option("--room <N>", "the size of their memory")
    .option("--fit <LIST>", "which hole a segment takes: first, best or worst (default: first)")
    .addOption(new Option("--format <NAME>", "overrule the format that is detected").choices(FORMATS))
    .option("--columns <LIST>", `what each column is: ${COLUMNS_IN_WORDS}`)
    .option("--match <REGEX>", "each match is a reference, with groups named page or address, access and pid")
    .option("--skip <N>", "pass over the first N lines")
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
        'replay log.txt --match "USE (?<pid>\\d+) (?<page>\\d+)"',
        "replay addresses.txt --page-size 256 --frames 128 --policy fifo --tlb 1x16 --each out.csv",
        'replay --refs "A B C A D" --segments A=40,B=12,C=30,D=35 --room 100 --fit best',
      ),
    )
    .action(replay);
  defineCostFlags(command);
}

async function replay(file: string | undefined, flags: ReplayFlags, command: Command): Promise<void> {
  const { refs, svg, each } = flags;
  if (file !== undefined && refs !== undefined) throw new InputError("give a file or --refs, not both");
  if (file === undefined && refs === undefined && isTerminal(0))
    throw new InputError('give a trace file, or a reference string such as --refs "7,0,1,2"');
  const policies = (flags.policy ?? ["clock"])
    .flatMap(splitPolicyList)
    .flatMap((name) => (name === "all" ? POLICY_NAMES : name));
  const loaded = await Promise.all(policies.map(loadPolicy));
  const choices = [...new Map(loaded.map((choice) => [choice.name, choice])).values()];
  const frameCounts = parseFlag("--frames", (flags.frames ?? ["3"]).join(","), (text) =>
    parseNumberList(text, 1, MAX_REPLAY_FRAMES),
  );
  const segmented = parseSegmentFlags(flags);
  const costs = parseCosts(flags);
  const threads = parseJobs(flags.jobs);
  const workingSet =
    flags.workingSet === undefined
      ? undefined
      : new WorkingSet(integerFlag("--working-set", flags.workingSet, 1, MAX_WINDOW));
  if (svg !== undefined && !segmented) {
    refuseToOverwrite(svg, [file ?? "", ...policies]);
    checkWritable(svg);
  }

  const reading = readingFrom(file, flags);
  const recording = segmented && new Recording();
  const rowsFile = openRowsFile(flags, [file ?? "", ...policies]);
  const replaying: Replay = new Replay({
    reading,
    choices,
    frameCounts: segmented ? [] : frameCounts,
    tick: integerFlag("--tick", flags.tick, 1, 1e15),
    seed: integerFlag("--seed", flags.seed, 0, 2 ** 32 - 1),
    startAccessed: optionalFlag("--start-accessed", flags.startAccessed, (text) =>
      parseStartAccessed(text, reading.start),
    ),
    tlb: tlbFrom(flags),
    onRows: rowsFile && ((rows) => rowsFile.write(eachAsCsv(rows))),
    onReferences(references) {
      recording?.add(references);
      if (references !== replaying.reader.start) workingSet?.play(references);
    },
  });
  const { reader, sweep, options } = replaying;
  warnOfIdleFlags(command, idleFlags(flags, policies, sweep));
  if (refs === undefined) await streamTrace(file ?? "-", (chunk) => replaying.push(chunk));
  else replaying.push(utf8(refs));
  replaying.end();
  rowsFile?.finish();

  const replayed = { reader, doubts: replaying.doubts, choices, options, costs, workingSet };
  if (segmented && recording) return reportSegments(replayed, recording.references, segmented, flags);
  const results = sweep.results(await runDeferred(sweep, reader.references.pages.count, threads));
  if (svg !== undefined) {
    const { faultCurves } = await import("../../../explain/charts.js");
    const { figureAsSvg } = await import("../../../explain/figure.js");
    const figure = {
      ...faultCurves(results),
      title: `Page faults in ${grouped(reader.references.count)} references`,
      xLabel: "memory (frames)",
      yLabel: "faults (count)",
    };
    saveFile(svg, figureAsSvg(figure));
  }
  await report({ ...replayed, results }, flags, each === "-" ? STDERR : STDOUT);
}

function openRowsFile(
  { each, json, csv, svg }: ReplayFlags,
  inputs: readonly string[],
): OutputFile | undefined {
  if (each === undefined) return undefined;
  if (each === "-" && (json || csv))
    throw new InputError(
      `--each - and ${json ? "--json" : "--csv"} would both go to stdout; give --each a file`,
    );
  if (svg !== undefined && resolve(each) === resolve(svg))
    throw new InputError("--each and --svg name the same file");
  refuseToOverwrite(each, inputs);
  const file = new OutputFile(each);
  file.write(EACH_HEADING);
  return file;
}

async function runDeferred(
  { deferred, recording, options }: Sweep,
  pageCount: number,
  threads: number | undefined,
): Promise<Outcome[]> {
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
