import { OFFSET_MASK, pageOf } from "../../base/page.js";
import type { Machine } from "../../hardware/machine.js";
import type { AddressSpace } from "./address-space.js";
import type { MemoryViews } from "./memory.js";

/** What the process would read in the page, wherever that is now. Looking sets no A bit, and causes no fault. */
export function peekPage(
  machine: Machine,
  views: MemoryViews,
  space: AddressSpace,
  page: number,
): Uint8Array | undefined {
  const region = space.regions.at(page);
  if (!region) return undefined;
  const { frame, isBeingRead, block } = views.find(space, region, page);
  if (frame !== undefined && !isBeingRead) return machine.ram.frame(frame);
  const bytes = machine.disk.contents(block).slice();
  if (!block && !region.source) bytes.set(space.argumentsOn(page) ?? []);
  return bytes;
}

export function peekWord(
  machine: Machine,
  views: MemoryViews,
  space: AddressSpace,
  address: number,
): number | undefined {
  const page = address % 4 === 0 ? peekPage(machine, views, space, pageOf(address)) : undefined;
  return page && new DataView(page.buffer, page.byteOffset).getUint32(address & OFFSET_MASK, true);
}
