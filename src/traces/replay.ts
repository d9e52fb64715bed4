import { InputError } from "../base/input-error.js";
import type { PolicyChoice } from "../replacement/policy.js";
import { EachReference, type ReferenceRow } from "./each.js";
import { pageNumberIn } from "./pages.js";
import { doubtsAbout } from "./reading/description.js";
import { type ReaderOptions, TraceReader } from "./reading/reader.js";
import type { ReplayOptions } from "./replayer.js";
import { Sweep } from "./sweep.js";
import type { TraceTlbOptions } from "./trace-tlb.js";

export interface ReplayPlan {
  readonly reading: ReaderOptions;
  readonly choices: readonly PolicyChoice[];
  readonly frameCounts: readonly number[];
  readonly tick: number;
  readonly seed: number;
  readonly startAccessed?: readonly boolean[] | undefined;
  /** A shape with no ways is no TLB. */
  readonly tlb?: Omit<TraceTlbOptions, "pages"> | undefined;
  /** Told what became of each reference, a batch at a time. */
  readonly onRows?: ((rows: ReferenceRow[]) => void) | undefined;
  /** Shown each batch of references, the start's included. */
  readonly onReferences?: ((references: Int32Array) => void) | undefined;
}

/** A reader, joined to all that follows its references. The command, the library and the page each make one. */
export class Replay {
  readonly reader: TraceReader;
  readonly options: ReplayOptions;
  readonly sweep: Sweep;
  private readonly each: EachReference | undefined;

  constructor(plan: ReplayPlan) {
    const { reading, choices, frameCounts, tick, seed, startAccessed, tlb, onRows, onReferences } = plan;
    this.reader = new TraceReader(
      { ...reading, keepsOffsets: onRows !== undefined },
      (references, offsets) => {
        this.sweep.play(references);
        this.each?.play(references, offsets);
        onReferences?.(references);
      },
    );
    const trace = this.reader.references;
    this.options = {
      tick,
      seed,
      start: reading.start?.length ?? 0,
      startAccessed,
      tlb: tlb?.shape.ways ? { ...tlb, pages: trace.pages.keys } : undefined,
    };
    this.sweep = new Sweep(choices, frameCounts, this.options);
    if (!onRows) return;
    const [choice] = choices;
    const [frames] = frameCounts;
    if (!choice || !frames || choices.length > 1 || frameCounts.length > 1)
      throw new InputError("--each is for one policy and one number of frames");
    this.each = new EachReference({ choice, frames }, this.options, trace, onRows);
  }

  push(chunk: Uint8Array): void {
    this.reader.push(chunk);
  }

  end(): void {
    this.reader.end();
    this.each?.finish();
  }

  /** What may well be wrong with the results. */
  get doubts(): string[] {
    const doubts = doubtsAbout(this.reader);
    const { tlb } = this.options;
    if (tlb && tlb.shape.sets > 1 && pageNumberIn(tlb.pages[0] ?? 0) === undefined)
      doubts.push("these pages have no numbers to choose a set of --tlb, so they take the sets in turn");
    return doubts;
  }
}
