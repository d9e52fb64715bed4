/** What every target is to the questions: a machine that stands still, with physical memory and perhaps registers. */
import type { Controls } from "../../hardware/modes/mode.js";

export interface Processor {
  readonly family: "x86" | "RISC-V";
  readonly bits: 32 | 64;
}

// biome-ignore format: a line for each family
export const REGISTER_NAMES = [
  "cr0", "cr2", "cr3", "cr4", "efer", "eflags",
  "satp", "priv", "sstatus", "scause", "stval", "sepc", "mstatus", "mcause", "mtval", "mepc",
] as const;

/** A target has only its own family's, and a file may have few of those, or none. */
export type Registers = { readonly [Name in (typeof REGISTER_NAMES)[number]]?: bigint };

/** What a processor is built with, which no register tells. */
export type Features = Pick<Controls, "svpbmt" | "svnapot" | "physicalBits">;

export interface Guest {
  /** An image of memory does not say. */
  readonly processor: Processor | undefined;
  /** How many CPUs have registers here, and which is meant if the user names none. */
  readonly harts: number;
  readonly presentHart: number;
  /** What to call the memory that can be read: "RAM", "this core" or "this image". */
  readonly memoryName: string;
  /** How a file may have been made or named wrongly, so that good tables seem to be missing or broken. */
  readonly fileAdvice?: string | undefined;
  /** Whether RAM was left out of a core. A table that is missing from it is then no mistake of the kernel's. */
  readonly isPartialCore?: boolean;
  /** Only those that the target tells. */
  readonly features: Features;

  registersOf(hart: number): Promise<Registers>;
  /** The bytes of each frame. A frame that is not RAM gives undefined, and is not touched: reading a device can change it. */
  readFrames(frames: readonly number[]): Promise<(Uint8Array | undefined)[]>;
}
