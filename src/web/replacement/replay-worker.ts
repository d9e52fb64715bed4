import { InputError, withName } from "../../base/input-error.js";
import { parseBase } from "../../base/numbers.js";
import { parseNumberList } from "../../base/ranges.js";
import { TLB_POLICIES } from "../../hardware/mmu/tlb.js";
import { parsePolicy, splitPolicyList } from "../../replacement/policies.js";
import { oneOf, tlbShape, wholeNumber } from "../../system/settings/values.js";
import { EACH_HEADING, eachAsCsv } from "../../traces/each-csv.js";
import { buildGrid, type GridColumn, MAX_GRID_FRAMES, MAX_GRID_REFERENCES } from "../../traces/grid.js";
import { FORMATS, MAX_SKIPPED_LINES, parseColumns, parsePageSize } from "../../traces/reading/choices.js";
import { howItWasRead, whatWasRead } from "../../traces/reading/description.js";
import { parseMatch } from "../../traces/reading/match.js";
import { parseStartAccessed, splitStart } from "../../traces/reading/start.js";
import { Replay, type ReplayPlan } from "../../traces/replay.js";
import { DEFAULT_TICK, type Outcome } from "../../traces/replayer.js";
import { MAX_REPLAY_FRAMES } from "../../traces/sweep.js";
import { type Fields, LABELS } from "../widgets/fields.js";

export interface ReplayRequest {
  readonly trace: string | File;
  readonly fields: Fields;
  readonly policies: string;
  readonly frames: string;
  /** The case to draw the grid of. If it is not among the results, the nearest is. */
  readonly chosen: { readonly policy: string; readonly frames: number };
  /** Asks for that case's CSV, with a row for each reference, in place of the findings. */
  readonly wantsRows?: boolean;
}

export interface ReplayResults {
  readonly description: string;
  readonly details: readonly string[];
  readonly warnings: readonly string[];
  readonly results: readonly Outcome[];
  readonly chosen: ReplayRequest["chosen"];
  readonly grid: readonly GridColumn[] | null;
}

export type ReplayReply = ReplayResults | { readonly rows: Blob } | { readonly mistake: string };

/** The table and the chart have to draw every one. */
const MAX_SIZES = 256;

async function bytesOf(trace: string | File): Promise<ReadableStream<Uint8Array>> {
  const blob = typeof trace === "string" ? new Blob([trace]) : trace;
  const [first, second] = new Uint8Array(await blob.slice(0, 2).arrayBuffer());
  return first === 0x1f && second === 0x8b
    ? blob.stream().pipeThrough(new DecompressionStream("gzip"))
    : blob.stream();
}

/** What the form's fields choose. One that is empty is left to be detected, or is off. */
function planOf({ trace, fields }: ReplayRequest): Omit<ReplayPlan, "choices" | "frameCounts"> {
  const field = <T>(key: keyof Fields, parse: (text: string) => T): T | undefined =>
    fields[key].trim() === "" ? undefined : withName(LABELS[key], () => parse(fields[key]));
  const isTyped = typeof trace === "string";
  const start = field("start", splitStart);
  const shape = field("tlb", tlbShape);
  return {
    reading: {
      name: isTyped ? "The reference string" : trace.name,
      isTyped,
      start,
      format: field("format", oneOf(FORMATS)),
      columns: field("columns", parseColumns),
      match: field("match", parseMatch),
      skip: field("skip", wholeNumber(0, MAX_SKIPPED_LINES)),
      base: field("base", parseBase),
      pageSize: field("pageSize", parsePageSize),
    },
    tick: DEFAULT_TICK,
    seed: 1,
    startAccessed: field("startAccessed", (text) => parseStartAccessed(text, start)),
    tlb: shape && { shape, policy: field("tlbPolicy", oneOf(TLB_POLICIES)) ?? "lru" },
  };
}

async function play(trace: string | File, plan: ReplayPlan): Promise<Replay> {
  const replay = new Replay(plan);
  const chunks = (await bytesOf(trace)).getReader();
  for (let chunk = await chunks.read(); !chunk.done; chunk = await chunks.read()) replay.push(chunk.value);
  replay.end();
  return replay;
}

async function answer(question: ReplayRequest): Promise<ReplayReply> {
  const { trace, policies, frames, chosen } = question;
  const choices = splitPolicyList(policies).map(parsePolicy);
  const sizes = withName("Frames", () => parseNumberList(frames, 1, MAX_REPLAY_FRAMES)).sort((a, b) => a - b);
  if (sizes.length > MAX_SIZES)
    throw new InputError(`Frames may list at most ${MAX_SIZES} sizes; take steps, as in 16-4096:16`);
  const choice = choices.find(({ name }) => name === chosen.policy) ?? choices[0] ?? parsePolicy("fifo");
  const size = sizes.find((each) => each >= chosen.frames) ?? sizes.at(-1) ?? 1;
  const plan = planOf(question);

  if (question.wantsRows) {
    const parts = [new Blob([EACH_HEADING])];
    const onRows: ReplayPlan["onRows"] = (rows) => parts.push(new Blob([eachAsCsv(rows)]));
    await play(trace, { ...plan, choices: [choice], frameCounts: [size], onRows });
    return { rows: new Blob(parts) };
  }

  const { reader, sweep, options, doubts } = await play(trace, { ...plan, choices, frameCounts: sizes });
  const fits = reader.references.count <= MAX_GRID_REFERENCES && size <= MAX_GRID_FRAMES;
  const opening = [...reader.start, ...reader.references.opening];
  return {
    description: whatWasRead(reader),
    details: howItWasRead(reader).slice(1),
    warnings: doubts,
    results: sweep.finish(reader.references.pages.count),
    chosen: { policy: choice.name, frames: size },
    grid: fits ? buildGrid(opening, (id) => reader.nameOf(id), choice, size, options) : null,
  };
}

addEventListener("message", async ({ data }: MessageEvent<ReplayRequest>) => {
  const complaint = (error: unknown): ReplayReply => ({
    mistake: error instanceof InputError ? error.message : `The trace could not be read: ${String(error)}`,
  });
  postMessage(await answer(data).catch(complaint));
});
