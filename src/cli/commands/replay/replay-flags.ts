/** What `replay`'s flags mean, and when they have no effect. */
import { setFlagsFromString } from "node:v8";
import { parseBase } from "../../../base/numbers.js";
import { TLB_POLICIES } from "../../../hardware/mmu/tlb.js";
import { oneOf, tlbShape } from "../../../system/settings/values.js";
import {
  type Format,
  MAX_SKIPPED_LINES,
  parseColumns,
  parsePageSize,
} from "../../../traces/reading/choices.js";
import { parseMatch } from "../../../traces/reading/match.js";
import type { ReaderOptions } from "../../../traces/reading/reader.js";
import { splitStart } from "../../../traces/reading/start.js";
import type { ReplayPlan } from "../../../traces/replay.js";
import type { Sweep } from "../../../traces/sweep.js";
import type { CostFlags } from "../../flags/cost-flags.js";
import { integerFlag, optionalFlag, parseJobs } from "../../flags/flags.js";
import { isPolicyFile } from "../../flags/policy-flag.js";
import type { ReportFlags } from "./replay-report.js";
import type { SegmentFlags } from "./replay-segments.js";

export interface ReplayFlags extends CostFlags, ReportFlags, SegmentFlags {
  readonly start?: string;
  readonly startAccessed?: string;
  readonly refs?: string;
  readonly policy?: string[];
  readonly frames?: string[];
  readonly format?: Format;
  readonly columns?: string;
  readonly match?: string;
  readonly skip?: string;
  readonly base?: string;
  readonly pageSize?: string;
  readonly tlb?: string;
  readonly tlbPolicy?: string;
  readonly each?: string;
  readonly tick: string;
  readonly seed: string;
  readonly workingSet?: string;
  readonly svg?: string;
  readonly jobs?: string;
}

export function readingFrom(file: string | undefined, flags: ReplayFlags): ReaderOptions {
  const isTyped = flags.refs !== undefined;
  const source = file === undefined || file === "-" ? "stdin" : file;
  // A pattern such as (a+)+b can backtrack for ever. With this, V8 goes over to a method that cannot.
  if (flags.match !== undefined)
    setFlagsFromString("--enable-experimental-regexp-engine-on-excessive-backtracks");
  return {
    name: isTyped ? "--refs" : source,
    isTyped,
    start: optionalFlag("--start", flags.start, splitStart),
    format: flags.format,
    columns: optionalFlag("--columns", flags.columns, parseColumns),
    match: optionalFlag("--match", flags.match, parseMatch),
    skip: integerFlag("--skip", flags.skip ?? "0", 0, MAX_SKIPPED_LINES),
    base: optionalFlag("--base", flags.base, parseBase),
    pageSize: optionalFlag("--page-size", flags.pageSize, parsePageSize),
  };
}

export function tlbFrom(flags: ReplayFlags): ReplayPlan["tlb"] {
  const shape = optionalFlag("--tlb", flags.tlb, tlbShape);
  const policy = optionalFlag("--tlb-policy", flags.tlbPolicy, oneOf(TLB_POLICIES)) ?? "lru";
  return shape && { shape, policy };
}

/** For each flag that cannot act this time, why not. */
export function idleFlags(
  flags: ReplayFlags,
  policies: readonly string[],
  { options, deferred }: Sweep,
): Record<string, string | false> {
  const isSegmented = flags.segments !== undefined;
  const isForMachines = (flags.json && "with --json") || (flags.csv && "with --csv") || false;
  const anyPolicy = (pattern: RegExp): boolean =>
    policies.some((name) => isPolicyFile(name) || pattern.test(name));
  const usesChance = anyPolicy(/nru|random/i) || options.tlb?.policy === "random";
  return {
    frames: isSegmented && "with --segments, where --room is the size of memory",
    svg: isSegmented && "with --segments",
    grid: isForMachines,
    explain: isForMachines,
    workingSet: (flags.csv === true && "with --csv") || (isSegmented && !flags.json && "with --segments"),
    tick: !anyPolicy(/nru|aging|decay/i) && "on these policies: only nru, aging and lfu:decay=1 use ticks",
    seed: !usesChance && "on these policies: only random and nru choose by chance",
    startAccessed: !anyPolicy(/clock|chance|nru|aging/i) && "on these policies, which do not read A bits",
    tlbPolicy: !options.tlb && "without --tlb",
    jobs:
      parseJobs(flags.jobs) !== 1 &&
      deferred.length < 2 &&
      "on a replay this small, which is done as the trace is read",
  };
}
