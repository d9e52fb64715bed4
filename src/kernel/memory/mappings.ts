/** Every change to an entry is made here, with the reverse map, the slots and the TLB kept in step. */
// biome-ignore format: the bits of an entry
import {
  ACCESSED, COPY_ON_WRITE, DIRTY, frameOf, makeEntry, PRESENT, slotOf, swapEntry, USER, WRITABLE,
} from "../../hardware/mmu/entry.js";
import type { Kernel } from "../kernel.js";
import type { AddressSpace } from "./address-space.js";
import type { Frame, Mapping } from "./frame.js";
import type { Region } from "./regions.js";

/** Whether a store through a private region would be seen by anyone else. */
export function isShared({ frames }: Kernel, frame: Frame): boolean {
  return frame.source !== undefined || frames.usersOf(frame) > 1;
}

/** Points the entry at the frame, with the rights that the region allows for now. Returns the entry. */
export function map(kernel: Kernel, space: AddressSpace, page: number, frame: Frame, region: Region): number {
  const { tables, tlb, frames, processes } = kernel;
  tables.reserve(space, page);
  const old = tables.read(space, page);
  const sameFrame = (old & PRESENT) !== 0 && frameOf(old) === frame.number;
  if (!sameFrame) {
    frame.mappings.push({ space, page });
    if (!frame.owner) frames.setOwner(frame, processes.get(space.pid));
    release(kernel, { space, page }, old);
  }
  let flags = PRESENT | (sameFrame ? old & (ACCESSED | DIRTY) : 0);
  // IA32 has no bit that forbids reading, so PROT_NONE is a page that only the kernel may use.
  if (region.readable) flags |= USER;
  if (region.writable) flags |= !region.shared && isShared(kernel, frame) ? COPY_ON_WRITE : WRITABLE;
  const entry = makeEntry(frame.number, flags);
  tables.write(space, page, entry);
  if (old & PRESENT) tlb.invalidate(space, page);
  return entry;
}

/** Empties the entry. The page is lost to this address space. */
export function unmap(kernel: Kernel, space: AddressSpace, page: number): void {
  if (!space.pages.has(page)) return;
  kernel.tables.reserve(space, page);
  replace(kernel, { space, page }, 0);
}

/** Makes the entry not present, in such a way that the next fault finds the same page again. */
export function detach(kernel: Kernel, mapping: Mapping, frame: Frame): void {
  // A file's page is found through its region. A private page that was never written is just zeros.
  if (frame.source || !(frame.slot || isDirty(kernel, frame))) {
    replace(kernel, mapping, 0);
    return;
  }
  const slot = kernel.swap.slotFor(frame);
  kernel.swap.addUser(slot);
  replace(kernel, mapping, swapEntry(slot));
}

function replace(kernel: Kernel, mapping: Mapping, entry: number): void {
  const { space, page } = mapping;
  const old = kernel.tables.read(space, page);
  kernel.tables.write(space, page, entry);
  if (old & PRESENT) kernel.tlb.invalidate(space, page);
  release(kernel, mapping, old);
}

/** Gives up the frame or the slot that an old entry named. */
function release(kernel: Kernel, mapping: Mapping, entry: number): void {
  const { frames, swap, processes } = kernel;
  if (entry & PRESENT) {
    const frame = frames.at(frameOf(entry));
    gather(kernel, frame, mapping, entry);
    const index = frame.mappings.findLastIndex(
      ({ space, page }) => space === mapping.space && page === mapping.page,
    );
    frame.mappings.splice(index, 1);
    const heir = frame.mappings[0];
    if (heir && frame.owner?.pid === mapping.space.pid) frames.setOwner(frame, processes.get(heir.space.pid));
    frames.freeIfUnused(frame);
  } else if (entry !== 0) {
    const cached = swap.frames.get(slotOf(entry));
    swap.dropUser(slotOf(entry));
    if (cached) frames.freeIfUnused(cached);
  }
}

/** Keeps what A and D said, before they are lost. */
function gather(kernel: Kernel, frame: Frame, { space, page }: Mapping, bits: number): void {
  if (bits & DIRTY) frame.dirty = true;
  if (!(bits & ACCESSED)) return;
  frame.accessed = true;
  kernel.prepager.noteUse(frame);
  kernel.loadControl.noteUse(space, page);
}

/** Moves A, D or both from one entry to its frame. A TLB hit never sets them again, hence the `invlpg`. */
export function collect(kernel: Kernel, frame: Frame, mapping: Mapping, bits: number): void {
  const { space, page } = mapping;
  const entry = kernel.tables.read(space, page);
  if (!(entry & bits)) return;
  gather(kernel, frame, mapping, entry & bits);
  kernel.tables.rewrite(space, page, entry & ~bits);
  kernel.tlb.invalidate(space, page);
}

function anyEntryHas({ tables }: Kernel, frame: Frame, bit: number): boolean {
  return frame.mappings.some(({ space, page }) => tables.read(space, page) & bit);
}

export function isAccessed(kernel: Kernel, frame: Frame): boolean {
  return frame.accessed || anyEntryHas(kernel, frame, ACCESSED);
}

export function isDirty(kernel: Kernel, frame: Frame): boolean {
  return frame.dirty || anyEntryHas(kernel, frame, DIRTY);
}

export function clearAccessed(kernel: Kernel, frame: Frame): void {
  for (const mapping of frame.mappings) collect(kernel, frame, mapping, ACCESSED);
  frame.accessed = false;
}

export function clearDirty(kernel: Kernel, frame: Frame): void {
  for (const mapping of frame.mappings) collect(kernel, frame, mapping, DIRTY);
  frame.dirty = false;
}
