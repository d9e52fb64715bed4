import type { Op } from "../../isa/instructions.js";
import { FRAME_SHIFT, MAX_TLB_ENTRIES, MAY_LOAD, MAY_STORE, SLOT_SHIFT } from "../mmu/shortcuts.js";
import type { Tlb } from "../mmu/tlb.js";
import type { Ram } from "../ram.js";
import { RD_SHIFT, RS1_SHIFT, RS2_SHIFT, SIZE_SHIFT } from "./decoded.js";

export interface Core {
  /** 64 of them, so that no index can be out of range. */
  readonly registers: Int32Array;
  pc: number;
  /** How many loads and stores the interpreter has just made by shortcut, and the last one's. */
  shortcutsTaken: number;
  lastShortcut: number;
}

export const UNTRANSLATED = -1;

/**
 * Runs at most `budget` instructions from the page that is decoded at `start`, and returns how many
 * it ran. It stops in front of any that needs the state machine or the kernel.
 *
 * A load or store goes to `translated`, if the MMU has already done its work. Otherwise it needs a
 * shortcut, and instruction n marks its TLB entry as used at `tlb.time + 2n + 2`, just after its fetch.
 */
export type Interpreter = (start: number, budget: number, translated: number) => number;

/** What each instruction does. As constants of a closure, the arrays compile to bare addresses. */
export function buildInterpreter(core: Core, ram: Ram, tlb: Tlb): Interpreter {
  const x = core.registers;
  const code = ram.decoded.words;
  const memory = ram.view;
  const shortcuts = tlb.shortcuts.byPage;
  const { lastUsed } = tlb;

  const rs2 = (fields: number): number => x[(fields >> RS2_SHIFT) & 31] as number;

  return function interpret(start, budget, translated) {
    const { time } = tlb;
    // `| 0` tells the compiler, once and outside the loop, that a number is a 32-bit integer.
    const page = start | 0;
    const most = budget | 0;
    // A word of code is two decoded words, so an instruction's address is `origin + 2 * at`.
    const origin = ((core.pc & ~0xfff) - 2 * page) | 0;
    let at = page + ((core.pc & 0xfff) >> 1);
    let count = 0;
    let taken = 0;
    let lastShortcut = 0;

    running: for (; count < most && ((at ^ page) & ~0x7fe) === 0; count = (count + 1) | 0) {
      const fields = code[at] as number;
      const imm = code[at | 1] as number;
      const op: Op = fields & 0xff;
      const rd = (fields >> RD_SHIFT) & 63;
      const a = x[(fields >> RS1_SHIFT) & 31] as number;

      // Only literal cases become a jump table, which is five times faster. `satisfies` keeps each one right.
      // biome-ignore format: one instruction a line
      switch (op) {
        case 2 satisfies Op.Lui: x[rd] = imm; break;
        case 3 satisfies Op.Auipc: x[rd] = origin + 2 * at + imm; break;
        case 4 satisfies Op.Jal: x[rd] = origin + 2 * at + 4; at = (at + (imm >> 1)) | 0; continue;
        case 5 satisfies Op.Jalr: x[rd] = origin + 2 * at + 4; at = (a + imm - origin) >> 1; continue;

        case 6 satisfies Op.Beq: if (a === rs2(fields)) { at = (at + (imm >> 1)) | 0; continue; } break;
        case 7 satisfies Op.Bne: if (a !== rs2(fields)) { at = (at + (imm >> 1)) | 0; continue; } break;
        case 8 satisfies Op.Blt: if (a < rs2(fields)) { at = (at + (imm >> 1)) | 0; continue; } break;
        case 9 satisfies Op.Bge: if (a >= rs2(fields)) { at = (at + (imm >> 1)) | 0; continue; } break;
        case 10 satisfies Op.Bltu: if (a >>> 0 < rs2(fields) >>> 0) { at = (at + (imm >> 1)) | 0; continue; } break;
        case 11 satisfies Op.Bgeu: if (a >>> 0 >= rs2(fields) >>> 0) { at = (at + (imm >> 1)) | 0; continue; } break;

        case 12 satisfies Op.Lb: case 13 satisfies Op.Lh: case 14 satisfies Op.Lw:
        case 15 satisfies Op.Lbu: case 16 satisfies Op.Lhu:
        case 17 satisfies Op.Sb: case 18 satisfies Op.Sh: case 19 satisfies Op.Sw: {
          let physical = translated;
          if (physical === UNTRANSLATED) {
            const virtual = (a + imm) | 0;
            const shortcut = shortcuts[virtual >>> 12] as number;
            const straddles = (virtual & 0xfff) + (fields >> SIZE_SHIFT) > 0xfff;
            if (straddles || (shortcut & (op >= (17 satisfies Op.Sb) ? MAY_STORE : MAY_LOAD)) === 0) break running;
            physical = ((shortcut >>> FRAME_SHIFT) << 12) | (virtual & 0xfff);
            lastUsed[(shortcut >> SLOT_SHIFT) & (MAX_TLB_ENTRIES - 1)] = time + ((2 * count + 2) | 0);
            taken = (taken + 1) | 0;
            lastShortcut = shortcut;
          }
          switch (op) {
            case 14 satisfies Op.Lw: x[rd] = memory.getInt32(physical, true); break;
            case 19 satisfies Op.Sw: memory.setInt32(physical, rs2(fields), true); break;
            case 15 satisfies Op.Lbu: x[rd] = memory.getUint8(physical); break;
            case 17 satisfies Op.Sb: memory.setInt8(physical, rs2(fields)); break;
            case 12 satisfies Op.Lb: x[rd] = memory.getInt8(physical); break;
            case 13 satisfies Op.Lh: x[rd] = memory.getInt16(physical, true); break;
            case 16 satisfies Op.Lhu: x[rd] = memory.getUint16(physical, true); break;
            case 18 satisfies Op.Sh: memory.setInt16(physical, rs2(fields), true); break;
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

        case 29 satisfies Op.Add: x[rd] = a + rs2(fields); break;
        case 30 satisfies Op.Sub: x[rd] = a - rs2(fields); break;
        case 31 satisfies Op.Sll: x[rd] = a << rs2(fields); break;
        case 32 satisfies Op.Slt: x[rd] = a < rs2(fields) ? 1 : 0; break;
        case 33 satisfies Op.Sltu: x[rd] = a >>> 0 < rs2(fields) >>> 0 ? 1 : 0; break;
        case 34 satisfies Op.Xor: x[rd] = a ^ rs2(fields); break;
        case 35 satisfies Op.Srl: x[rd] = a >>> rs2(fields); break;
        case 36 satisfies Op.Sra: x[rd] = a >> rs2(fields); break;
        case 37 satisfies Op.Or: x[rd] = a | rs2(fields); break;
        case 38 satisfies Op.And: x[rd] = a & rs2(fields); break;

        case 39 satisfies Op.Mul: x[rd] = Math.imul(a, rs2(fields)); break;
        case 40 satisfies Op.Mulh: x[rd] = highWord(a, true, rs2(fields), true); break;
        case 41 satisfies Op.Mulhsu: x[rd] = highWord(a, true, rs2(fields), false); break;
        case 42 satisfies Op.Mulhu: x[rd] = highWord(a, false, rs2(fields), false); break;
        case 43 satisfies Op.Div: x[rd] = quotient(a, rs2(fields)); break;
        case 44 satisfies Op.Divu: x[rd] = quotient(a >>> 0, rs2(fields) >>> 0); break;
        case 45 satisfies Op.Rem: x[rd] = remainder(a, rs2(fields)); break;
        case 46 satisfies Op.Remu: x[rd] = remainder(a >>> 0, rs2(fields) >>> 0); break;

        // One CPU with no cache has nothing to wait for.
        case 47 satisfies Op.Fence: case 48 satisfies Op.FenceI: break;
        case 0 satisfies Op.Undecoded: case 1 satisfies Op.Illegal:
        case 49 satisfies Op.Ecall: case 50 satisfies Op.Ebreak: break running;
      }
      at = (at + 2) | 0;
    }

    core.pc = (origin + 2 * at) >>> 0;
    core.shortcutsTaken = taken;
    core.lastShortcut = lastShortcut;
    return count;
  };
}

/** The top 32 bits of the 64-bit product, by halves, since a double holds only 53. */
function highWord(a: number, aIsSigned: boolean, b: number, bIsSigned: boolean): number {
  const middle =
    (a >>> 16) * (b & 0xffff) + (a & 0xffff) * (b >>> 16) + (((a & 0xffff) * (b & 0xffff)) >>> 16);
  const unsigned = (a >>> 16) * (b >>> 16) + Math.floor(middle / 0x10000);
  // A negative operand is its unsigned reading less 2^32, which takes the other operand off the high word.
  return (unsigned - (aIsSigned && a < 0 ? b : 0) - (bIsSigned && b < 0 ? a : 0)) | 0;
}

/** Division never traps. -2^31 / -1 wraps round, which is what RISC-V asks. */
function quotient(a: number, b: number): number {
  return b === 0 ? -1 : (a / b) | 0;
}

function remainder(a: number, b: number): number {
  return (b === 0 ? a : a % b) | 0;
}
