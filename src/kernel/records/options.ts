import type { Executable } from "../../elf/executable.js";
import type { PolicyChoice } from "../../replacement/policy.js";

/** Where an instruction came from. */
export interface CodeLocation {
  /** "cow.s:31", or "main+0x1c" when there is no source. */
  readonly place: string;
  readonly instruction: string;
}

/** An executable, ready to run. It is frozen. */
export interface Program {
  readonly name: string;
  readonly elf: Uint8Array;
  readonly executable: Executable;
  /** `word` is the instruction at `pc`, if the CPU has got as far as fetching it. `ra` may name its caller. */
  locate(pc: number, word?: number, ra?: number): CodeLocation;
  /** "main+0x1c" */
  nameOf(address: number): string;
}

export const ALLOCATIONS = ["none", "equal", "proportional", "priority"] as const;

/** `system/settings.ts` says what each means. */
export interface KernelOptions {
  readonly frames: number;
  readonly hugePages: number;
  readonly swapPages: number;
  readonly storePages: number;
  readonly processLimit: number;
  readonly seed: number;
  readonly policy: PolicyChoice;
  readonly tableFrames: number;
  readonly asidTags: number;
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
  shippedProgram(name: string): Program | undefined;
}
