import { InputError } from "../base/input-error.js";
import { grouped } from "../base/numbers.js";
import { grown, pageIdOf } from "./pages.js";

/** Kept references take 4 bytes each, and as much again for `opt`. */
const MAX_RECORDED = 50_000_000;

/** A whole trace in memory, for what cannot be done as it streams by. */
export class Recording {
  private items = new Int32Array(1024);
  private length = 0;

  get references(): Int32Array {
    return this.items.subarray(0, this.length);
  }

  add(batch: Int32Array): void {
    const length = this.length + batch.length;
    if (length > MAX_RECORDED) {
      throw new InputError(
        `opt and long sweeps hold the whole trace in memory, and it has more than the limit of ${grouped(MAX_RECORDED)} references`,
      );
    }
    if (length > this.items.length) this.items = grown(this.items, length);
    this.items.set(batch, this.length);
    this.length = length;
  }
}

/** For each reference, where its page is next used. 0 means never. */
export function nextUses(references: Int32Array, pageCount: number): Int32Array {
  const next = new Int32Array(references.length);
  const upcoming = new Int32Array(pageCount);
  for (let at = references.length - 1; at >= 0; at--) {
    const page = pageIdOf(references[at] as number);
    next[at] = upcoming[page] as number;
    upcoming[page] = at;
  }
  return next;
}
