import { hex } from "../../base/numbers.js";
import { decodeWord } from "../../hardware/cpu/decode.js";
import { locateThread, runningTid, stackOf } from "../../system/inspection/threads.js";
import type { System } from "../../system/system.js";

export function isBetweenInstructions(system: System): boolean {
  const { machine, cycle } = system;
  const isCpuFree =
    machine.cpu.stage === "between" && !machine.cpu.exception && machine.chargedUntil === cycle;
  return isCpuFree && machine.next === "user" && runningTid(system) !== 0;
}

/** Between two instructions: where the next one is, and what it will load or store. Null at any other time. */
export function nextInstructionOf(system: System): string | null {
  if (!isBetweenInstructions(system)) return null;
  const { cpu } = system.machine;
  const tid = runningTid(system);
  const { place, inside } = locateThread(system, tid);
  const where = inside ? `${inside}, called at ${place}` : place;
  const { size, writes, rs1, imm } = decodeWord(stackOf(system, tid).readWord(cpu.pc) ?? 0);
  if (size === 0) return where;
  const address = ((cpu.registers[rs1] ?? 0) + imm) >>> 0;
  return `${where}, ${writes ? "a store to" : "a load from"} ${hex(address)}`;
}
