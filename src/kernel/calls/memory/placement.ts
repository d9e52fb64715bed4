/** What the calls that make regions share: where a region may go, and whether there is room for it. */
import { alignUp, OFFSET_MASK, PAGE_SIZE, pageOf, pagesFor } from "../../../base/page.js";
import { fail, STACK_LIMIT_PAGE, USER_END_PAGE } from "../../records/abi.js";
import type { AddressSpace } from "../../spaces/address-space.js";
import { isStack, type Region } from "../../spaces/regions.js";

export const PROT = { READ: 1, WRITE: 2, EXEC: 4, ALL: 7, SEM: 8, GROWSDOWN: 0x1000000 };
const MAX_REGIONS = 8192;
const FULL_OF_STACKS =
  "the 3 GiB of address space is full, and each thread's stack takes 8 MiB of it unless pthread_attr_setstacksize asks for less";

/** IA32 has no way to allow writes or fetches without reads: any right at all includes reading. */
export function rightsOf(protection: number): Pick<Region, "readable" | "writable" | "executable"> {
  return {
    readable: (protection & PROT.ALL) !== 0,
    writable: (protection & PROT.WRITE) !== 0,
    executable: (protection & PROT.EXEC) !== 0,
  };
}

export function alignedRange(address: number, length: number): [first: number, end: number] {
  if (address & OFFSET_MASK) fail("EINVAL");
  return [pageOf(address), pagesFor(address + length)];
}

export const isData = (region: Region): boolean => region.writable && !region.shared && !isStack(region);

export function checkRegionCount(space: AddressSpace): void {
  if (space.regions.all.length >= MAX_REGIONS) fail("ENOMEM");
}

/** Whether RLIMIT_AS and RLIMIT_DATA allow that many more pages of a region like this one. */
export function mayGrow(space: AddressSpace, pages: number, region: Region): boolean {
  return fitsLimit(space, "AS", pages) && (!isData(region) || fitsLimit(space, "DATA", pages));
}

export function fitsLimit(space: AddressSpace, resource: "AS" | "DATA", morePages: number): boolean {
  const limit = space.process.limitOn(resource);
  if (limit === Infinity) return true;
  const pages = resource === "DATA" ? space.countPages(isData) : space.countPages();
  return pages + morePages <= limit / PAGE_SIZE;
}

/** The first page for a region that must be at the address. */
export function placeExactly(address: number, pages: number, unit = 1): number {
  if (address % (unit * PAGE_SIZE) !== 0) fail("EINVAL");
  const first = pageOf(address);
  if (first + pages > USER_END_PAGE) fail("ENOMEM");
  // Page 0 is never mapped, so that using a null pointer always faults.
  if (first === 0) fail("EPERM");
  return first;
}

/**
 * The first page for a region that may be anywhere. `hint` is followed if it is free. The region
 * starts at a multiple of `unit`.
 */
export function placeAnywhere(
  { regions, mappingsStart, process }: AddressSpace,
  pages: number,
  hint = 0,
  unit = 1,
): number {
  const wanted = alignUp(pageOf(hint), unit);
  if (wanted > 0 && wanted + pages <= STACK_LIMIT_PAGE && regions.isFree(wanted, wanted + pages))
    return wanted;
  const gapFrom = (page: number): number | undefined => regions.findGap(pages, page, STACK_LIMIT_PAGE, unit);
  return (
    gapFrom(mappingsStart) ??
    gapFrom(1) ??
    fail("ENOMEM", process.threads.size > 1 ? FULL_OF_STACKS : undefined)
  );
}
