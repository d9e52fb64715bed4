/** Changes made by hand, behind the kernel's back. Each goes through `History.edit`. */
import { InputError } from "../base/input-error.js";
import { hex } from "../base/numbers.js";
import { pageOf } from "../base/page.js";
import {
  ACCESSED,
  CACHE_DISABLED,
  DIRTY,
  frameOf,
  GLOBAL,
  NO_EXECUTE,
  PRESENT,
  USER,
  WRITABLE,
  WRITE_THROUGH,
} from "../hardware/mmu/entry.js";
import type { AddressSpace } from "../kernel/memory/address-space.js";
import { USER_END } from "../kernel/records/abi.js";
import { findSpace, type PageView, pageView } from "./inspect.js";
import type { System } from "./system.js";

/** XD is in the high word. */
// biome-ignore format: a table
export const EDITABLE_BITS = {
  W: WRITABLE, U: USER, A: ACCESSED, D: DIRTY, PWT: WRITE_THROUGH, PCD: CACHE_DISABLED, G: GLOBAL, XD: NO_EXECUTE,
} as const;

function presentEntry(system: System, space: AddressSpace, address: number): PageView {
  if (address >= USER_END) throw new InputError(`${hex(address)} is the kernel's, and cannot be changed`);
  const view = pageView(system, space, pageOf(address));
  if (view.entry & PRESENT) return view;
  throw new InputError(`the page at ${hex(address)} is not present in pid ${space.pid}`);
}

/** There is no `invlpg`, so the TLB goes on believing what it last saw. */
export function setEntryBit(
  system: System,
  pid: number | undefined,
  address: number,
  bit: number,
  on: boolean,
): void {
  const space = findSpace(system, pid);
  const [{ entry, high, pages }, { tables, hugePages }] = [
    presentEntry(system, space, address),
    system.kernel.memory,
  ];
  const changed = (word = 0): number => (on ? word | bit : word & ~bit);
  if (bit === NO_EXECUTE && high === undefined) throw new InputError("only --table pae has XD");
  const [newLow, newHigh] = bit === NO_EXECUTE ? [entry, changed(high)] : [changed(entry), high];
  if (pages) hugePages?.tables.writePde(space, pageOf(address), newLow, newHigh);
  else if (bit === NO_EXECUTE) tables.write(space, pageOf(address), newLow, newHigh);
  else tables.rewrite(space, pageOf(address), newLow);
  system.kernel.memory.frames.policy.changed?.(frameOf(newLow));
}

export function invalidatePage(system: System, pid: number | undefined, address: number): void {
  system.kernel.memory.tlb.invalidate(findSpace(system, pid), pageOf(address));
}

export function flushTlb({ machine }: System): void {
  machine.mmu.flush();
}

export function evictPage(system: System, pid: number | undefined, address: number): void {
  const { kernel, machine } = system;
  const { entry, pages } = presentEntry(system, findSpace(system, pid), address);
  if (pages) throw new InputError(`${hex(address)} is in a huge page, and those are never evicted`);
  const frame = kernel.memory.frames.at(frameOf(entry));
  if (!kernel.memory.replacement.isEvictable(frame)) {
    throw new InputError(
      `frame ${frame.number} cannot be evicted now: it is locked or in use by a fault, or swap is full`,
    );
  }
  // An instruction that is under way may already hold the frame's address. It has changed nothing yet.
  machine.cpu.stage = "between";
  kernel.memory.pageOut.evict(frame, "debugger", "by hand");
  kernel.memory.frames.putFree(frame);
}
