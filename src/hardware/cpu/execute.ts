/** What a decoded instruction does to the registers and to memory. `semantics.ts` has the arithmetic. */
import type { DecodedInstruction } from "./decode.js";
import { ATOMICS, CONDITIONS, indirectTarget, LOADS, RESULTS, type Reserver, STORES } from "./semantics.js";

/** What an instruction reads and writes. */
export interface Core extends Reserver {
  readonly registers: Int32Array;
}

/** The virtual address of a load or a store. */
export function addressOf({ rs1, imm }: DecodedInstruction, registers: Int32Array): number {
  return ((registers[rs1] as number) + imm) >>> 0;
}

/** A load, a store or an atomic, once the MMU has said where its bytes are. */
export function executeAccess(
  { op, rd, rs2, writes, isAtomic }: DecodedInstruction,
  core: Core,
  memory: DataView,
  physical: number,
): void {
  const { registers } = core;
  const value = registers[rs2] as number;
  if (isAtomic) registers[rd] = ATOMICS[op]?.(core, physical, value) ?? 0;
  else if (writes) STORES[op]?.(memory, physical, value);
  else registers[rd] = LOADS[op]?.(memory, physical) ?? 0;
}

/** Arithmetic, a branch or a jump. Returns the next PC. Both PCs are signed, as the registers are. */
export function executeInRegisters(
  { op, format, rd, rs1, rs2, imm }: DecodedInstruction,
  registers: Int32Array,
  pc: number,
): number {
  const a = registers[rs1] as number;
  const b = registers[rs2] as number;
  const following = (pc + 4) | 0;
  if (format === "branch") return CONDITIONS[op]?.(a, b) ? (pc + imm) | 0 : following;
  if (format === "jump" || format === "indirect") {
    registers[rd] = following;
    return format === "jump" ? (pc + imm) | 0 : indirectTarget(a, imm);
  }
  // With one CPU, a fence has nothing to wait for.
  if (format === "fence") return following;
  const first = format === "upper" ? pc : a;
  const second = format === "register" ? b : imm;
  registers[rd] = RESULTS[op]?.(first, second) ?? 0;
  return following;
}
