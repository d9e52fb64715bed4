/** Where compiled code keeps things: its local variables, and the addresses of the machine's arrays. */
import type { Cpu } from "../../cpu/cpu.js";
import type { FastCaches } from "../fast-caches.js";
import { MAX_TLB_ENTRIES, type Shortcuts, SLOT_SHIFT } from "../shortcuts.js";
import { ACCESS_SHIFT } from "./fuel.js";
import type { WasmMemory } from "./shared-memory.js";
import { apply, type Code, F64, get, I32, i32, load, store, TYPE } from "./wasm.js";

/** The machine that the code is compiled for. An array's `byteOffset` is its address. */
export interface TargetMachine {
  readonly cpu: Cpu;
  readonly fastCaches: FastCaches | undefined;
  readonly shortcuts: Shortcuts;
  readonly fetchShortcuts: Shortcuts;
  readonly shared: WasmMemory;
}

/** How many groups of accesses a block can have open at once. */
export const OPEN_GROUPS = 4;
const REGISTERS = 32;

/** The first three are the parameters. */
export const LOCAL = {
  pc: 0,
  fuel: 1,
  /** What the TLB's time will be when the fuel is gone. */
  deadline: 2,
  refund: 3,
  fuelOnArrival: 4,
  codeSlot: 5,
  ending: 6,
  virtual: 7,
  shortcut: 8,
  line: 9,
  /** Each of these is the first of several. */
  physical: 10,
  slot: 10 + OPEN_GROUPS,
  register: 10 + 2 * OPEN_GROUPS,
} as const;

export const PARAMETER_TYPES = [TYPE.i32, TYPE.i32, TYPE.f64];
export const LOCAL_TYPES = new Array<number>(LOCAL.register + REGISTERS - PARAMETER_TYPES.length).fill(
  TYPE.i32,
);

/** Eight times the slot's number, which is where its stamp lies in `lastUsed`. */
export function stampOffsetIn(shortcut: Code): Code {
  const shifted = apply(I32.shl, shortcut, i32(3 - SLOT_SHIFT));
  return apply(I32.and, shifted, i32((MAX_TLB_ENTRIES - 1) << 3));
}

export function timeAt(fuel: Code): Code {
  const accessesLeft = apply(I32.shrS, fuel, i32(ACCESS_SHIFT));
  return apply(F64.sub, get(LOCAL.deadline), apply(F64.fromI32, accessesLeft));
}

/** Adds to a slot's count, if the policy needs the counts. */
export function countUses(
  { cpu }: TargetMachine,
  { timesUsed }: Shortcuts,
  stampOffset: Code,
  uses: Code,
): Code {
  if (cpu.counter?.hears !== "totals") return [];
  const offset = apply(I32.shrU, stampOffset, i32(1));
  const sum = apply(I32.add, load(I32.load, timesUsed.byteOffset, offset), uses);
  return store(I32.store, timesUsed.byteOffset, offset, sum);
}
