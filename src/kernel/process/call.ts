/** A word that threads can wait on: an offset in an address space, or in what it shares. */
export type FutexWord = Readonly<{ owner: object; offset: number; isPrivate: boolean }>;

/**
 * A system call in progress. The kernel has no stack for each process, so after each sleep the call
 * runs again from the top, and this record is all that it remembers.
 */
export class Call {
  /** How many bytes or pages the call has dealt with. */
  done = 0;
  /** Whether `done` is its result, if it fails part of the way. */
  countsBytes = false;
  /** The results of `once` since `done` last changed, in order. */
  readonly steps: unknown[] = [];
  /** Which of `steps` the present attempt has reached. */
  nextStep = 0;
  /** Its place in line, once it has had to wait. A lower number came earlier. */
  arrival: number | undefined;
  /** For FUTEX_WAIT: the word that it waits on, until a wake comes. */
  futex: FutexWord | "woken" | undefined;

  constructor(
    /** The name in `isa/call-names.ts`, or the number of a call that has no handler. */
    readonly name: string,
    /** The kernel also runs calls of its own, to put argv or a signal's frame on the stack. No `ecall` asks for those. */
    readonly origin: "linux" | "rars" | "kernel",
    readonly args: readonly [number, number, number, number, number, number],
  ) {}

  /** Does `action` unless an earlier attempt did, and gives its result either way. Steps do not nest. */
  once<T>(action: () => T): T {
    if (this.nextStep === this.steps.length) this.steps.push(action());
    return this.steps[this.nextStep++] as T;
  }

  /** Adds to `done`, and forgets all but the first `keep` steps. */
  advance(amount: number, keep: number): void {
    this.done += amount;
    this.arrival = undefined;
    this.nextStep = keep;
    this.steps.length = keep;
  }
}
