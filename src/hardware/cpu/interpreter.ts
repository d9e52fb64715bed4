import { Op } from "../../isa/instructions.js";
import { FRAME_SHIFT, MAX_TLB_ENTRIES, MAY_LOAD, MAY_STORE, SLOT_SHIFT } from "../mmu/shortcuts.js";
import type { Tlb } from "../mmu/tlb.js";
import { RD_SHIFT, RS1_SHIFT, RS2_SHIFT, SIZE_SHIFT } from "./decoded.js";

export interface Core {
  readonly registers: Int32Array;
  pc: number;
  /** How many loads and stores the last `interpret` made by shortcut. */
  shortcutsTaken: number;
}

export const UNTRANSLATED = -1;

/**
 * What each instruction does. Runs at most `budget` instructions from one page of decoded `code`,
 * and returns how many it ran. It stops in front of any that needs the state machine or the kernel.
 *
 * A load or store goes to `translated`, if the MMU has already done its work. Otherwise it needs a
 * shortcut, and instruction n marks its TLB entry as used at `tlb.time + 2n + 2`, just after its fetch.
 */
export function interpret(
  core: Core,
  code: Int32Array,
  budget: number,
  memory: DataView,
  tlb: Tlb,
  translated: number,
): number {
  const x = core.registers;
  const shortcuts = tlb.shortcuts.byPage;
  const { lastUsed, time } = tlb;
  const base = core.pc & ~0xfff;
  let offset = core.pc & 0xfff;
  let count = 0;
  let taken = 0;

  running: while (count < budget && (offset & ~0xffc) === 0) {
    const fields = code[offset >> 1] as number;
    const imm = code[(offset >> 1) + 1] as number;
    const op: Op = fields & 0xff;
    const rd = (fields >> RD_SHIFT) & 63;
    const a = x[(fields >> RS1_SHIFT) & 31] as number;
    const b = x[(fields >> RS2_SHIFT) & 31] as number;
    let next = offset + 4;

    // Only literal cases become a jump table, which is five times faster. `satisfies` keeps each one right.
    // biome-ignore format: one instruction a line
    switch (op) {
      case 2 satisfies Op.Lui: x[rd] = imm; break;
      case 3 satisfies Op.Auipc: x[rd] = base + offset + imm; break;
      case 4 satisfies Op.Jal: x[rd] = base + next; next = offset + imm; break;
      case 5 satisfies Op.Jalr: x[rd] = base + next; next = (((a + imm) & ~1) - base) | 0; break;

      case 6 satisfies Op.Beq: if (a === b) next = offset + imm; break;
      case 7 satisfies Op.Bne: if (a !== b) next = offset + imm; break;
      case 8 satisfies Op.Blt: if (a < b) next = offset + imm; break;
      case 9 satisfies Op.Bge: if (a >= b) next = offset + imm; break;
      case 10 satisfies Op.Bltu: if (a >>> 0 < b >>> 0) next = offset + imm; break;
      case 11 satisfies Op.Bgeu: if (a >>> 0 >= b >>> 0) next = offset + imm; break;

      case 12 satisfies Op.Lb: case 13 satisfies Op.Lh: case 14 satisfies Op.Lw:
      case 15 satisfies Op.Lbu: case 16 satisfies Op.Lhu:
      case 17 satisfies Op.Sb: case 18 satisfies Op.Sh: case 19 satisfies Op.Sw: {
        let physical = translated;
        if (physical === UNTRANSLATED) {
          const virtual = (a + imm) | 0;
          const shortcut = shortcuts[virtual >>> 12] as number;
          const straddles = (virtual & 0xfff) + (fields >> SIZE_SHIFT) > 0xfff;
          if (straddles || (shortcut & (op >= Op.Sb ? MAY_STORE : MAY_LOAD)) === 0) break running;
          physical = ((shortcut >>> FRAME_SHIFT) << 12) | (virtual & 0xfff);
          lastUsed[(shortcut >> SLOT_SHIFT) & (MAX_TLB_ENTRIES - 1)] = time + (2 * count + 2);
          taken++;
        }
        switch (op) {
          case 14 satisfies Op.Lw: x[rd] = memory.getInt32(physical, true); break;
          case 19 satisfies Op.Sw: memory.setInt32(physical, b, true); break;
          case 15 satisfies Op.Lbu: x[rd] = memory.getUint8(physical); break;
          case 17 satisfies Op.Sb: memory.setInt8(physical, b); break;
          case 12 satisfies Op.Lb: x[rd] = memory.getInt8(physical); break;
          case 13 satisfies Op.Lh: x[rd] = memory.getInt16(physical, true); break;
          case 16 satisfies Op.Lhu: x[rd] = memory.getUint16(physical, true); break;
          case 18 satisfies Op.Sh: memory.setInt16(physical, b, true); break;
        }
        break;
      }

      case 20 satisfies Op.Addi: x[rd] = a + imm; break;
      case 21 satisfies Op.Slti: x[rd] = a < imm ? 1 : 0; break;
      case 22 satisfies Op.Sltiu: x[rd] = a >>> 0 < imm >>> 0 ? 1 : 0; break;
      case 23 satisfies Op.Xori: x[rd] = a ^ imm; break;
      case 24 satisfies Op.Ori: x[rd] = a | imm; break;
      case 25 satisfies Op.Andi: x[rd] = a & imm; break;
      case 26 satisfies Op.Slli: x[rd] = a << imm; break;
      case 27 satisfies Op.Srli: x[rd] = a >>> imm; break;
      case 28 satisfies Op.Srai: x[rd] = a >> imm; break;

      case 29 satisfies Op.Add: x[rd] = a + b; break;
      case 30 satisfies Op.Sub: x[rd] = a - b; break;
      case 31 satisfies Op.Sll: x[rd] = a << b; break;
      case 32 satisfies Op.Slt: x[rd] = a < b ? 1 : 0; break;
      case 33 satisfies Op.Sltu: x[rd] = a >>> 0 < b >>> 0 ? 1 : 0; break;
      case 34 satisfies Op.Xor: x[rd] = a ^ b; break;
      case 35 satisfies Op.Srl: x[rd] = a >>> b; break;
      case 36 satisfies Op.Sra: x[rd] = a >> b; break;
      case 37 satisfies Op.Or: x[rd] = a | b; break;
      case 38 satisfies Op.And: x[rd] = a & b; break;

      // A signed operand is its unsigned reading less 2^32, which takes the other operand off the high word.
      case 39 satisfies Op.Mul: x[rd] = Math.imul(a, b); break;
      case 40 satisfies Op.Mulh: x[rd] = unsignedHighWord(a, b) - (a < 0 ? b : 0) - (b < 0 ? a : 0); break;
      case 41 satisfies Op.Mulhsu: x[rd] = unsignedHighWord(a, b) - (a < 0 ? b : 0); break;
      case 42 satisfies Op.Mulhu: x[rd] = unsignedHighWord(a, b); break;

      // Division never traps. -2^31 / -1 wraps as it is stored, which is what RISC-V asks.
      case 43 satisfies Op.Div: x[rd] = b === 0 ? -1 : a / b; break;
      case 44 satisfies Op.Divu: x[rd] = b === 0 ? -1 : (a >>> 0) / (b >>> 0); break;
      case 45 satisfies Op.Rem: x[rd] = b === 0 ? a : a % b; break;
      case 46 satisfies Op.Remu: x[rd] = b === 0 ? a : (a >>> 0) % (b >>> 0); break;

      // One CPU with no cache has nothing to wait for.
      case 47 satisfies Op.Fence: case 48 satisfies Op.FenceI: break;
      case 0 satisfies Op.Undecoded: case 1 satisfies Op.Illegal:
      case 49 satisfies Op.Ecall: case 50 satisfies Op.Ebreak: break running;
    }
    offset = next;
    count++;
  }

  core.pc = (base + offset) >>> 0;
  core.shortcutsTaken = taken;
  return count;
}

/** The top 32 bits of the 64-bit product, by halves, since a double holds only 53. */
function unsignedHighWord(a: number, b: number): number {
  const middle =
    (a >>> 16) * (b & 0xffff) + (a & 0xffff) * (b >>> 16) + (((a & 0xffff) * (b & 0xffff)) >>> 16);
  return ((a >>> 16) * (b >>> 16) + Math.floor(middle / 0x10000)) | 0;
}
