import { hex } from "../../base/numbers.js";
import { decodeWord } from "../../hardware/cpu/decode.js";
import type { System } from "../../system/system.js";

/** Between two instructions: where the next one is, and what it will load or store. Null at any other time. */
export function nextInstructionOf({ machine, kernel: { scheduler } }: System): string | null {
  const { cpu, clock } = machine;
  const process = scheduler.current;
  const isBetween = cpu.stage === "between" && !cpu.exception && machine.chargedUntil === clock.now;
  if (!process || !isBetween || machine.next !== "user") return null;

  const { place, inside } = scheduler.locate(process);
  const where = inside ? `${inside}, called at ${place}` : place;
  const { size, writes, rs1, imm } = decodeWord(scheduler.stateOf(process).readWord(cpu.pc) ?? 0);
  if (size === 0) return where;
  const address = ((cpu.registers[rs1] ?? 0) + imm) >>> 0;
  return `${where}, ${writes ? "a store to" : "a load from"} ${hex(address)}`;
}
