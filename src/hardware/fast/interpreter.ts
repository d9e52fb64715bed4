import { OFFSET_MASK, PAGE_SIZE } from "../../base/page.js";
import type { Cache } from "../cache.js";
import {
  ATOMICS,
  CONDITIONS,
  indirectTarget,
  LOADS,
  RESULTS,
  type Reserver,
  STORES,
} from "../cpu/semantics.js";
import type { Tlb } from "../mmu/tlb.js";
import type { DecodedFrame, DecodedInstruction } from "./decoded-frames.js";
import { FRAME_SHIFT, MAY_LOAD, MAY_STORE, type Shortcuts, slotIn } from "./shortcuts.js";

/** What running instructions reads and writes. */
export interface Core extends Reserver {
  readonly registers: Int32Array;
  readonly tlb: Tlb;
  readonly shortcuts: Shortcuts;
  readonly cache: Cache | undefined;
  /** The physical address of the page that is running, for the cache. */
  readonly codeBase: number;
  pc: number;
  /** How many loads and stores the last run made by shortcut. */
  shortcutsTaken: number;
  lastShortcut: number;
  ending: Ending;
}

/** Why a run ended: at a jump, with its budget spent, or in front of an instruction that needs more than a TLB hit. */
export type Ending = typeof JUMPED | typeof SPENT | typeof BLOCKED;
export const JUMPED = 0;
export const SPENT = 1;
export const BLOCKED = 2;

export const UNTRANSLATED = -1;

/** An access that straddles two pages, or two lines of the cache, is left to the state machine. So is one that traps. */
export function isInOnePiece(
  { size, isAtomic }: DecodedInstruction,
  virtual: number,
  cache: Cache | undefined,
): boolean {
  const unit = cache ? cache.shape.line : PAGE_SIZE;
  return isAtomic ? (virtual & 3) === 0 : (virtual & (unit - 1)) + size <= unit;
}

/**
 * Runs instructions from one frame, as far as the first jump, and returns how many it ran.
 *
 * A load or store goes to `translated`, if the MMU has already done its work. Otherwise it needs a shortcut,
 * stamps its TLB entry, and counts against the `budget` as each fetch does.
 */
export function interpret(core: Core, code: DecodedFrame, budget: number, translated: number): number {
  const { registers: x, memory, tlb, shortcuts } = core;
  const cache = translated === UNTRANSLATED ? core.cache : undefined;
  let pc = core.pc | 0;
  let count = 0;
  let taken = 0;
  let ending: Ending = SPENT;

  for (; count + taken < budget && ending === SPENT; count++) {
    const instruction = code.at((pc & OFFSET_MASK) >> 2);
    const { op, format, rd, rs1, rs2, imm, size, writes, isAtomic } = instruction;
    const a = x[rs1] as number;
    const b = x[rs2] as number;
    let next = (pc + 4) | 0;

    if (size > 0) {
      let physical = translated;
      if (physical === UNTRANSLATED) {
        // The fetch and the access both count against the budget.
        if (count + taken + 2 > budget) break;
        const virtual = (a + imm) | 0;
        const shortcut = shortcuts.byPage[virtual >>> 12] as number;
        if (!(shortcut & (writes ? MAY_STORE : MAY_LOAD)) || !isInOnePiece(instruction, virtual, cache)) {
          ending = BLOCKED;
          break;
        }
        physical = ((shortcut >>> FRAME_SHIFT) << 12) | (virtual & OFFSET_MASK);
        const slot = slotIn(shortcut);
        taken++;
        tlb.lastUsed[slot] = tlb.time + count + taken + 1;
        shortcuts.timesUsed[slot] = (shortcuts.timesUsed[slot] as number) + 1;
        cache?.touch(core.codeBase | (pc & OFFSET_MASK));
        cache?.touch(physical);
        core.lastShortcut = shortcut;
      }
      if (isAtomic) x[rd] = ATOMICS[op]?.(core, physical, b) ?? 0;
      else if (writes) STORES[op]?.(memory, physical, b);
      else x[rd] = LOADS[op]?.(memory, physical) ?? 0;
    } else if (format === "branch") {
      if (CONDITIONS[op]?.(a, b)) next = (pc + imm) | 0;
    } else if (format === "jump" || format === "indirect") {
      x[rd] = next;
      next = format === "jump" ? (pc + imm) | 0 : indirectTarget(a, imm);
    } else if (format === "system" || format === "counter") {
      ending = BLOCKED;
      break;
    } else if (format !== "fence") {
      // A fence does nothing: with one CPU there is nothing to wait for.
      x[rd] = RESULTS[op]?.(format === "upper" ? pc : a, format === "register" ? b : imm) ?? 0;
    }
    if (size === 0) cache?.touch(core.codeBase | (pc & OFFSET_MASK));
    if (next !== ((pc + 4) | 0) || (next & OFFSET_MASK) === 0) ending = JUMPED;
    pc = next;
  }
  core.pc = pc >>> 0;
  core.shortcutsTaken = taken;
  core.ending = ending;
  return count;
}
