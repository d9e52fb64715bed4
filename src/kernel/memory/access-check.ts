import { hex } from "../../base/numbers.js";
import { pageOf } from "../../base/page.js";
import { quote } from "../../base/text.js";
import { type Signal, STACK_LIMIT_PAGE, USER_END_PAGE } from "../records/abi.js";
import type { AddressSpace } from "./address-space.js";
import type { Region } from "./regions.js";

/** Thrown at an access that no region allows. `kernel.ts` turns it into a signal, or into EFAULT. */
export class BadAccess {
  constructor(
    readonly signal: Signal,
    readonly reason: string,
  ) {}
}

/** How far under the stack's limit an access is still blamed on the stack. */
const STACK_GUARD_PAGES = 256;

/** The region that has the page. Just under the stack, that is the stack as it would be after growing. */
export function findRegion({ regions }: AddressSpace, page: number): Region | undefined {
  const region = regions.at(page);
  if (region || page < STACK_LIMIT_PAGE) return region;
  const above = regions.within(page, USER_END_PAGE)[0];
  return above?.name === "stack" ? { ...above, first: page } : undefined;
}

export function checkAccess(
  space: AddressSpace,
  region: Region | undefined,
  address: number,
  write: boolean,
): asserts region {
  const problem = problemWith(space, region, address, write);
  if (problem) throw problem;
}

/** The region, if it allows the access. */
export function regionAllowing(space: AddressSpace, address: number, write: boolean): Region | undefined {
  const region = findRegion(space, pageOf(address));
  return problemWith(space, region, address, write) ? undefined : region;
}

function problemWith(
  space: AddressSpace,
  region: Region | undefined,
  address: number,
  write: boolean,
): BadAccess | undefined {
  const page = pageOf(address);
  const forbid = (why: string): BadAccess => new BadAccess("SIGSEGV", `${hex(address)} ${why}`);
  if (!region) return forbid(whyUnmapped(space, page));
  if (!region.readable) return forbid("is in a region that is mapped with PROT_NONE");
  if (write && !region.writable)
    return forbid(
      `is in ${region.name === "text" ? "the program's text, which is read-only" : "a read-only region"}`,
    );
  const { source } = region;
  if (source?.kind !== "file" || page + region.sourceOffset < source.pages) return undefined;
  return new BadAccess("SIGBUS", `${hex(address)} is mapped, but lies past the end of ${quote(source.name)}`);
}

function whyUnmapped(space: AddressSpace, page: number): string {
  if (page === 0) return "is in page 0, which is never mapped so that null pointers fault";
  if (page >= USER_END_PAGE) return "is a kernel address, which user code may not touch";
  if (page < STACK_LIMIT_PAGE && page >= STACK_LIMIT_PAGE - STACK_GUARD_PAGES) {
    return "is past the stack's limit of 8 MiB: the stack has overflowed";
  }
  const below = space.regions.at(page - 1);
  return below ? `is just past the end of the ${below.name} region` : "is in no region of the address space";
}
