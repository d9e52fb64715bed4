import { InputError, withName } from "../../base/input-error.js";
import { parseBase } from "../../base/numbers.js";
import { parseNumberList } from "../../base/ranges.js";
import { parsePolicy, splitPolicyList } from "../../replacement/policies.js";
import { buildGrid, type GridColumn, MAX_GRID_FRAMES, MAX_GRID_REFERENCES } from "../../traces/grid.js";
import { type Format, parseColumns, parsePageSize } from "../../traces/reading/choices.js";
import { doubtsAbout, howItWasRead, whatWasRead } from "../../traces/reading/description.js";
import { TraceReader } from "../../traces/reading/reader.js";
import { DEFAULT_TICK, type ReplayResult } from "../../traces/replayer.js";
import { MAX_REPLAY_FRAMES, Sweep } from "../../traces/sweep.js";

export interface Question {
  readonly trace: string | File;
  /** As typed into the form. What is empty is left to be detected. */
  readonly reading: {
    readonly format: Format | "";
    readonly columns: string;
    readonly base: string;
    readonly pageSize: string;
  };
  readonly policies: string;
  readonly frames: string;
  /** The case to draw the grid of. If it is not among the results, the nearest is. */
  readonly chosen: { readonly policy: string; readonly frames: number };
}

export interface Findings {
  readonly description: string;
  readonly details: readonly string[];
  readonly warnings: readonly string[];
  readonly results: readonly ReplayResult[];
  readonly chosen: Question["chosen"];
  readonly grid: readonly GridColumn[] | null;
}

export type Answer = Findings | { readonly mistake: string };

/** The table and the chart have to draw every one. */
const MAX_SIZES = 256;

async function bytesOf(trace: string | File): Promise<ReadableStream<Uint8Array>> {
  const blob = typeof trace === "string" ? new Blob([trace]) : trace;
  const [first, second] = new Uint8Array(await blob.slice(0, 2).arrayBuffer());
  return first === 0x1f && second === 0x8b
    ? blob.stream().pipeThrough(new DecompressionStream("gzip"))
    : blob.stream();
}

async function answer({ trace, reading, policies, frames, chosen }: Question): Promise<Findings> {
  const choices = splitPolicyList(policies).map(parsePolicy);
  const sizes = withName("Frames", () => parseNumberList(frames, 1, MAX_REPLAY_FRAMES)).sort((a, b) => a - b);
  if (sizes.length > MAX_SIZES)
    throw new InputError(`Frames may list at most ${MAX_SIZES} sizes; take steps, as in 16-4096:16`);
  const options = { tick: DEFAULT_TICK, seed: 1 };
  const sweep = new Sweep(choices, sizes, options);
  const isTyped = typeof trace === "string";
  const field = <T>(label: string, text: string, parse: (text: string) => T): T | undefined =>
    text.trim() === "" ? undefined : withName(label, () => parse(text));
  const given = {
    format: reading.format || undefined,
    columns: field("Columns", reading.columns, parseColumns),
    base: field("Base", reading.base, parseBase),
    pageSize: field("Page size", reading.pageSize, parsePageSize),
  };
  const reader = new TraceReader(
    { name: isTyped ? "The reference string" : trace.name, ...given, isTyped },
    (references) => {
      sweep.play(references);
    },
  );
  const chunks = (await bytesOf(trace)).getReader();
  for (let chunk = await chunks.read(); !chunk.done; chunk = await chunks.read()) reader.push(chunk.value);
  reader.end();

  const choice = choices.find(({ name }) => name === chosen.policy) ?? choices[0] ?? parsePolicy("fifo");
  const size = sizes.find((each) => each >= chosen.frames) ?? sizes.at(-1) ?? 1;
  const fits = reader.references.count <= MAX_GRID_REFERENCES && size <= MAX_GRID_FRAMES;
  return {
    description: whatWasRead(reader),
    details: howItWasRead(reader).slice(1),
    warnings: doubtsAbout(reader),
    results: sweep.finish(reader.references.pages.count),
    chosen: { policy: choice.name, frames: size },
    grid: fits
      ? buildGrid(reader.references.opening, (id) => reader.nameOf(id), choice, size, options)
      : null,
  };
}

addEventListener("message", async ({ data }: MessageEvent<Question>) => {
  const complaint = (error: unknown): Answer => ({
    mistake: error instanceof InputError ? error.message : `The trace could not be read: ${String(error)}`,
  });
  postMessage(await answer(data).catch(complaint));
});
