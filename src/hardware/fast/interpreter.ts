import { OFFSET_MASK, PAGE_SIZE } from "../../base/page.js";
import type { Cpu } from "../cpu/cpu.js";
import type { DecodedInstruction } from "../cpu/decode.js";
import { addressOf, executeAccess, executeInRegisters } from "../cpu/execute.js";
import type { DecodedFrame } from "./decoded-frames.js";
import type { FastCaches } from "./fast-caches.js";
import { FRAME_SHIFT, MAY_LOAD, MAY_STORE, type Shortcuts, slotIn } from "./shortcuts.js";

/** Why a run ended: at a jump, with its budget spent, or in front of an instruction that needs more than a TLB hit. */
export type RunEnding = typeof JUMPED | typeof SPENT | typeof BLOCKED;
export const JUMPED = 0;
export const SPENT = 1;
export const BLOCKED = 2;

/** What the last run of instructions did, whether it was interpreted or compiled. */
export class LastRun {
  ending: RunEnding = JUMPED;
  /** How many loads and stores it made. */
  shortcutsTaken = 0;
  /** The shortcut of the last of those. Only the interpreter says. */
  lastShortcut = 0;
}

/** The bytes of a load or a store must lie in one page, or in one line of the cache. */
export function pieceSize(fastCaches: FastCaches | undefined): number {
  return fastCaches?.caches.forData?.shape.line ?? PAGE_SIZE;
}

/** An access that straddles two pieces is left to the state machine. So is one that traps. */
export function isInOnePiece(
  { size, isAtomic }: DecodedInstruction,
  virtual: number,
  piece: number,
): boolean {
  return isAtomic ? (virtual & 3) === 0 : (virtual & (piece - 1)) + size <= piece;
}

/** Executes instructions as the CPU does, but takes a shortcut in the place of each translation. */
export class Interpreter {
  constructor(
    private readonly cpu: Cpu,
    private readonly shortcuts: Shortcuts,
    private readonly fastCaches: FastCaches | undefined,
    private readonly lastRun: LastRun,
  ) {}

  /**
   * Runs instructions from one frame, which starts at `codeBase`, as far as the first jump. Returns how many it ran.
   * A load or store needs a shortcut, stamps its TLB entry, and counts against the `budget` as each fetch does.
   */
  run(code: DecodedFrame, codeBase: number, budget: number): number {
    const { cpu, shortcuts, fastCaches, lastRun } = this;
    const { registers, memory } = cpu;
    const { tlb } = shortcuts;
    const piece = pieceSize(fastCaches);
    let pc = cpu.pc | 0;
    let count = 0;
    let taken = 0;
    let ending: RunEnding = SPENT;

    for (; count + taken < budget && ending === SPENT; count++) {
      if (fastCaches && !fastCaches.canPayForInstruction) break;
      const instruction = code.at((pc & OFFSET_MASK) >> 2);
      const { format, size, writes } = instruction;
      const following = (pc + 4) | 0;
      let next = following;

      if (size > 0) {
        // The fetch and the access both count against the budget.
        if (count + taken + 2 > budget) break;
        const virtual = addressOf(instruction, registers) | 0;
        const shortcut = shortcuts.byPage[virtual >>> 12] as number;
        if (!(shortcut & (writes ? MAY_STORE : MAY_LOAD)) || !isInOnePiece(instruction, virtual, piece)) {
          ending = BLOCKED;
          break;
        }
        const physical = ((shortcut >>> FRAME_SHIFT) << 12) | (virtual & OFFSET_MASK);
        const slot = slotIn(shortcut);
        taken++;
        tlb.lastUsed[slot] = tlb.time + count + taken + 1;
        shortcuts.timesUsed[slot] = (shortcuts.timesUsed[slot] as number) + 1;
        fastCaches?.fetch(codeBase | (pc & OFFSET_MASK));
        fastCaches?.loadOrStore(physical);
        lastRun.lastShortcut = shortcut;
        executeAccess(instruction, cpu, memory, physical);
      } else if (format === "system" || format === "counter") {
        ending = BLOCKED;
        break;
      } else {
        fastCaches?.fetch(codeBase | (pc & OFFSET_MASK));
        next = executeInRegisters(instruction, registers, pc);
      }
      if (next !== following || (next & OFFSET_MASK) === 0) ending = JUMPED;
      pc = next;
    }
    cpu.pc = pc >>> 0;
    lastRun.shortcutsTaken = taken;
    lastRun.ending = ending;
    return count;
  }
}
