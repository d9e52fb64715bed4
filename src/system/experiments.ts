/** Changes made by hand, behind the kernel's back. Each goes through `History.edit`. */
import { InputError } from "../base/input-error.js";
import { hex } from "../base/numbers.js";
import { pageOf } from "../base/page.js";
import { ACCESSED, DIRTY, frameOf, PRESENT, USER, WRITABLE } from "../hardware/mmu/entry.js";
import type { AddressSpace } from "../kernel/memory/address-space.js";
import { USER_END } from "../kernel/records/abi.js";
import { findSpace } from "./inspect.js";
import type { System } from "./system.js";

export const EDITABLE_BITS = { W: WRITABLE, U: USER, A: ACCESSED, D: DIRTY } as const;

function presentEntry({ kernel }: System, space: AddressSpace, address: number): number {
  if (address >= USER_END) throw new InputError(`${hex(address)} is the kernel's, and cannot be changed`);
  const entry = kernel.memory.tables.read(space, pageOf(address));
  if (entry & PRESENT) return entry;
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
  const entry = presentEntry(system, space, address);
  system.kernel.memory.tables.rewrite(space, pageOf(address), on ? entry | bit : entry & ~bit);
}

export function invalidatePage(system: System, pid: number | undefined, address: number): void {
  system.kernel.memory.tlb.invalidate(findSpace(system, pid), pageOf(address));
}

export function flushTlb({ machine }: System): void {
  machine.mmu.tlb.flush();
}

export function evictPage(system: System, pid: number | undefined, address: number): void {
  const { kernel, machine } = system;
  const frame = kernel.memory.frames.at(frameOf(presentEntry(system, findSpace(system, pid), address)));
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
