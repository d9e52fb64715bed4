/** Says what became of each reference, for one policy and one number of frames. */
import { InputError } from "../base/input-error.js";
import { grouped } from "../base/numbers.js";
import { isWrite, type PageKey, pageIdOf, pageNumberIn } from "./pages.js";
import { nextUses } from "./recording.js";
import { Replayer, type ReplayOptions } from "./replayer.js";
import type { Case } from "./sweep.js";

/** What does not apply is null. A number that needs more than 53 bits is a string of its digits. */
export interface ReferenceRow {
  readonly address: number | string | null;
  /** Outside the first process, it follows the pid, as in "2:7". */
  readonly page: number | string;
  readonly offset: number | null;
  readonly access: "R" | "W";
  readonly tlb: "hit" | "miss" | null;
  readonly fault: boolean;
  readonly victim: number | string | null;
  readonly frame: number;
  readonly physical: number | string | null;
}

/** A policy that needs the future holds every reference, with its offset, until the trace ends. */
const MAX_HELD = 10_000_000;

interface Batch {
  readonly references: Int32Array;
  readonly offsets: Float64Array | undefined;
}

export class EachReference {
  /** Undefined while it waits for the future. */
  private readonly replayer: Replayer | undefined;
  private readonly held: Batch[] = [];
  private heldCount = 0;

  /** `trace.pages.keys` grows as the trace is read. `onRows` gets the rows a batch at a time. */
  constructor(
    private readonly only: Case,
    private readonly options: ReplayOptions,
    private readonly trace: {
      readonly pages: { readonly keys: readonly PageKey[] };
      readonly pageSize: number;
    },
    private readonly onRows: (rows: ReferenceRow[]) => void,
  ) {
    if (!only.choice.needsFuture) this.replayer = new Replayer(only.choice, only.frames, options);
  }

  play(references: Int32Array, offsets: Float64Array | undefined): void {
    if (this.replayer) {
      this.tell(this.replayer, { references, offsets });
      return;
    }
    this.heldCount += references.length;
    if (this.heldCount > MAX_HELD)
      throw new InputError(
        `--each with ${this.only.choice.name} has a limit of ${grouped(MAX_HELD)} references`,
      );
    this.held.push({ references: references.slice(), offsets: offsets?.slice() });
  }

  finish(): void {
    if (this.replayer) return;
    const all = new Int32Array(this.heldCount);
    let filled = 0;
    for (const { references } of this.held) {
      all.set(references, filled);
      filled += references.length;
    }
    const future = nextUses(all, this.trace.pages.keys.length);
    const replayer = new Replayer(this.only.choice, this.only.frames, this.options, future);
    for (const batch of this.held) this.tell(replayer, batch);
  }

  private tell(replayer: Replayer, { references, offsets }: Batch): void {
    const { keys } = this.trace.pages;
    const rows: ReferenceRow[] = [];
    for (const [index, reference] of references.entries()) {
      const { fault, frame, victim, tlbHit } = replayer.step(reference);
      const isStart = replayer.time <= (this.options.start ?? 0);
      if (isStart) continue;
      const page = keys[pageIdOf(reference)] ?? "";
      const offset = offsets?.[index] ?? null;
      const tlbOutcome = tlbHit ? "hit" : "miss";
      rows.push({
        address: this.addressOf(page, offset),
        page,
        offset,
        access: isWrite(reference) ? "W" : "R",
        tlb: tlbHit === undefined ? null : tlbOutcome,
        fault,
        victim: victim ? (keys[victim.page] ?? null) : null,
        frame,
        physical: this.addressOf(frame, offset),
      });
    }
    if (rows.length > 0) this.onRows(rows);
  }

  private addressOf(pageOrFrame: PageKey, offset: number | null): number | string | null {
    if (offset === null) return null;
    const { pageSize } = this.trace;
    const address = Number(pageOrFrame) * pageSize + offset;
    if (Number.isSafeInteger(address)) return address;
    const exact = (pageNumberIn(pageOrFrame) ?? 0n) * BigInt(pageSize) + BigInt(offset);
    return exact <= Number.MAX_SAFE_INTEGER ? Number(exact) : String(exact);
  }
}
