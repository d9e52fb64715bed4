/** How a `Memory` that is not the kernel's own is plugged in, and the two events that it adds to the log. `lab/` has the only one. */
import type { PagingMode } from "../hardware/modes/mode.js";
import type { KernelParts, Memory } from "../kernel/spaces/memory.js";

export interface ForeignMemory {
  /** It stands where the policy's name would. */
  readonly name: string;
  readonly mode: PagingMode;
  build(kernel: KernelParts): Memory;
}

declare module "../kernel/records/events.js" {
  interface EventDetails {
    /** The kernel calls the pager, or the pager calls the machine, or prints a line. */
    pager: { kind: "callback" | "call" | "print"; name: string | null; place: string | null; text: string };
    finding: { finding: Finding; text: string };
  }
}

/** docs/lab.md says what each means. */
export type FindingCode =
  | "stale-tlb"
  | "lost-data"
  | "wrong-data"
  | "shared-write"
  | "wrong-rights"
  | "freed-in-use"
  | "leak"
  | "no-progress"
  | "over-par"
  | "bad-argument"
  | "crash"
  | "timeout";

export interface Finding {
  readonly code: FindingCode;
  /** What happened, why it matters, and where to look. */
  readonly sentences: readonly string[];
  /** For a leak or a loss: a heading, and then the last steps of that page, frame or slot. */
  readonly history?: readonly string[];
  /** The instruction that makes no progress straddles two pages. */
  readonly needsThreePages?: true;
  /** Each of these is null where it is not known, or does not apply. */
  readonly file: string | null;
  readonly line: number | null;
  readonly cycle: number;
  readonly pid: number | null;
  readonly address: number | null;
}
