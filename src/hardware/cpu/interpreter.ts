import { OFFSET_MASK, PAGE_SIZE } from "../../base/page.js";
import type { Cache } from "../cache.js";
import { FRAME_SHIFT, MAX_TLB_ENTRIES, MAY_LOAD, MAY_STORE, SLOT_SHIFT } from "../mmu/shortcuts.js";
import type { Tlb } from "../mmu/tlb.js";
import type { DecodedFrame } from "./decoded.js";
import { ATOMICS, CONDITIONS, indirectTarget, LOADS, RESULTS, type Reserver, STORES } from "./semantics.js";

/** What running instructions reads and writes. */
export interface Core extends Reserver {
  readonly registers: Int32Array;
  readonly tlb: Tlb;
  readonly cache: Cache | undefined;
  /** The physical address of the page that is running, for the cache. */
  readonly codeBase: number;
  pc: number;
  /** How many loads and stores the last run made by shortcut. */
  shortcutsTaken: number;
  lastShortcut: number;
  /** Whether it ended by jumping, and not because it had to stop. */
  jumped: boolean;
}

export const UNTRANSLATED = -1;

/**
 * Runs at most `budget` instructions from one frame, as far as the first jump, and returns how many
 * it ran. It stops in front of any that needs the state machine, the clock or the kernel.
 *
 * A load or store goes to `translated`, if the MMU has already done its work. Otherwise it needs a
 * shortcut, and instruction n marks its TLB entry as used at `tlb.time + 2n + 2`, just after its fetch.
 * One that straddles two pages, or two lines of the cache, is left to the state machine.
 */
export function interpret(core: Core, code: DecodedFrame, budget: number, translated: number): number {
  const { registers: x, memory, tlb } = core;
  const most = Math.min(budget, (PAGE_SIZE - (core.pc & OFFSET_MASK)) >> 2);
  const cache = translated === UNTRANSLATED ? core.cache : undefined;
  const unit = cache ? cache.shape.line : PAGE_SIZE;
  let pc = core.pc | 0;
  let count = 0;
  let jumped = false;
  core.shortcutsTaken = 0;

  for (; count < most && !jumped; count++) {
    const { op, format, rd, rs1, rs2, imm, size, writes, isAtomic } = code.at((pc & OFFSET_MASK) >> 2);
    const a = x[rs1] as number;
    const b = x[rs2] as number;
    let next = (pc + 4) | 0;

    if (size > 0) {
      let physical = translated;
      if (physical === UNTRANSLATED) {
        const offset = (a + imm) & OFFSET_MASK;
        const shortcut = tlb.shortcuts.byPage[(a + imm) >>> 12] as number;
        if ((offset & (unit - 1)) + size > unit || !(shortcut & (writes ? MAY_STORE : MAY_LOAD))) break;
        if (isAtomic && offset & 3) break;
        physical = ((shortcut >>> FRAME_SHIFT) << 12) | offset;
        tlb.lastUsed[(shortcut >> SLOT_SHIFT) & (MAX_TLB_ENTRIES - 1)] = tlb.time + 2 * count + 2;
        cache?.touch(core.codeBase | (pc & OFFSET_MASK));
        cache?.touch(physical);
        core.shortcutsTaken++;
        core.lastShortcut = shortcut;
      }
      if (isAtomic) x[rd] = ATOMICS[op]?.(core, physical, b) ?? 0;
      else if (writes) STORES[op]?.(memory, physical, b);
      else x[rd] = LOADS[op]?.(memory, physical) ?? 0;
    } else if (format === "branch") {
      jumped = CONDITIONS[op]?.(a, b) ?? false;
      if (jumped) next = (pc + imm) | 0;
    } else if (format === "jump" || format === "indirect") {
      x[rd] = next;
      next = format === "jump" ? (pc + imm) | 0 : indirectTarget(a, imm);
      jumped = true;
    } else if (format === "system" || format === "counter") {
      break;
    } else if (format !== "fence") {
      // A fence does nothing: with one CPU there is nothing to wait for.
      x[rd] = RESULTS[op]?.(format === "upper" ? pc : a, format === "register" ? b : imm) ?? 0;
    }
    if (size === 0) cache?.touch(core.codeBase | (pc & OFFSET_MASK));
    pc = next;
  }
  core.pc = pc >>> 0;
  core.jumped = jumped;
  return count;
}
