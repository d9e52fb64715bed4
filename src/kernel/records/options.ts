import type { Executable } from "../../elf/executable.js";
import type { PolicyChoice } from "../../replacement/policy.js";

/** Where an instruction came from. */
export interface CodeLocation {
  /** "cow.s:31", or "main+0x1c" when there is no source. */
  readonly place: string;
  readonly instruction: string;
  /** In the C library, the place is the program's line that called it. These are the function there now, and the one called. */
  readonly inside?: string;
  readonly called?: string;
}

export interface AccessLocation extends CodeLocation {
  /** The program's variable that has the address: "pages+4096". */
  readonly variable?: string;
  /** The library is using a page of its own: its code, its data, its stack, or the inside of `malloc`. */
  readonly housekeeping?: true;
}

export type AccessToLocate = Readonly<{ address: number; isFetch: boolean }>;

/** What unwinding a thread's stack needs. */
export interface ThreadState {
  readonly registers: ArrayLike<number>;
  readonly startedAt: number | undefined;
  readWord(address: number): number | undefined;
}

/** An executable, ready to run. It is frozen. */
export interface Program {
  readonly name: string;
  readonly elf: Uint8Array;
  readonly executable: Executable;
  /** `word` is the instruction at `pc`, if the CPU has got as far as fetching it. `thread` may lead to its caller. */
  locate(pc: number, word?: number, thread?: ThreadState, access?: AccessToLocate): AccessLocation;
  /** The innermost instruction on the thread's stack that has a line of the program's own. */
  ownPc(pc: number, thread: ThreadState): number | undefined;
  /** Whether a compiler made it. Its name may then be that of a source, which is not what its pages hold. */
  readonly isCompiled: boolean;
  /** "main+0x1c" */
  nameOf(address: number): string;
}

export const ALLOCATIONS = ["none", "equal", "proportional", "priority"] as const;

/** `system/settings/settings.ts` says what each means. */
export interface KernelOptions {
  readonly frames: number;
  readonly hugePages: number;
  readonly zeroPage: boolean;
  readonly aslr: boolean;
  readonly swapPages: number;
  readonly storePages: number;
  readonly processLimit: number;
  readonly seed: number;
  readonly policy: PolicyChoice;
  readonly tableFrames: number;
  readonly asidTags: number;
  readonly kpti: boolean;
  readonly daemon: { readonly low: number; readonly high: number } | null;
  readonly prepage: number;
  readonly localReplacement: boolean;
  readonly allocation: (typeof ALLOCATIONS)[number];
  readonly minFrames: number;
  readonly loadControl: boolean;
  readonly workingSetWindow: number;
  /** The first instruction after this one that touches the page, or Infinity. Only `opt` asks. */
  nextUse(page: number, instruction: number): number;
  /** Throws an `InputError` if the file is no program. */
  readProgram(name: string, bytes: Uint8Array): Program;
  /** The path of a host's file that a program may have meant by this name. It changes only what is warned of. */
  findOnHost(name: string): string | undefined;
  shippedProgram(name: string): Program | undefined;
}
