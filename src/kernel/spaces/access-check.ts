import { byteSize, hex } from "../../base/numbers.js";
import { PAGE_SIZE, pageOf } from "../../base/page.js";
import { quote } from "../../base/text.js";
import { faultSignal, type SignalInfo, USER_END_PAGE } from "../records/abi.js";
import type { EventLog } from "../records/events.js";
import type { AddressSpace } from "./address-space.js";
import type { Region } from "./regions.js";

/** A fetch is "execute" only where entries have an execute bit. Elsewhere the MMU cannot tell it from a read. */
export type Access = "read" | "write" | "execute";

/** Thrown at an access that no region allows. `kernel.ts` turns it into a signal, or into EFAULT. */
export class BadAccess {
  constructor(readonly info: SignalInfo) {}
}

/** Values of `si_code`. */
const SEGV_MAPERR = 1;
const SEGV_ACCERR = 2;
export const BUS_ADRERR = 2;

/** How far under the stack's limit an access is still blamed on the stack. */
const STACK_GUARD_PAGES = 256;

/** The region that has the page. Just under the stack, that is the stack as it would be after growing. */
function findRegion(space: AddressSpace, page: number): Region | undefined {
  const region = space.regions.at(page);
  // Page 0 is never mapped, even by growing.
  if (region || page === 0) return region;
  const isWithinStackLimit = page >= lowestStackPage(space);
  const [above] = space.regions.within(page, isWithinStackLimit ? USER_END_PAGE : page + 2);
  const growsThisFar = above?.growth === (isWithinStackLimit ? "to the stack's limit" : "by one page");
  return above && growsThisFar ? { ...above, first: page } : undefined;
}

function lowestStackPage({ process, stackEnd }: AddressSpace): number {
  return stackEnd - Math.floor(process.limitOn("STACK") / PAGE_SIZE);
}

/** The region, which allows the access. Otherwise it throws a `BadAccess`. */
export function checkAccess(space: AddressSpace, address: number, access: Access): Region {
  const region = findRegion(space, pageOf(address));
  const problem = problemWith(space, region, address, access);
  if (problem || !region) throw problem;
  return region;
}

/** Makes a region from `checkAccess` the address space's own, if it is the stack grown down to the address. */
export function growStackIfNeeded(space: AddressSpace, region: Region, log: EventLog): void {
  if (space.regions.at(region.first)) return;
  space.regions.put(region);
  log.note("grow-stack", space.process.pid, () => ({
    address: region.first * PAGE_SIZE,
    pages: region.end - region.first,
  }));
}

/** The region, if it allows the access. */
export function regionAllowing(space: AddressSpace, address: number, access: Access): Region | undefined {
  const region = findRegion(space, pageOf(address));
  return problemWith(space, region, address, access) ? undefined : region;
}

function problemWith(
  space: AddressSpace,
  region: Region | undefined,
  address: number,
  access: Access,
): BadAccess | undefined {
  const page = pageOf(address);
  const forbid = (why: string): BadAccess =>
    new BadAccess(
      faultSignal("SIGSEGV", address, `${hex(address)} ${why}`, region ? SEGV_ACCERR : SEGV_MAPERR),
    );
  if (!region) return forbid(whyUnmapped(space, page));
  if (!region.readable) return forbid(whyForbidden(space, region));
  if (access === "execute" && !region.executable)
    return forbid(`is in the ${region.name} region, which may not be executed`);
  if (access === "write" && !region.writable)
    return forbid(
      `is in ${region.name === "text" ? "the program's text, which is read-only" : "a read-only region"}`,
    );
  const { source } = region;
  if (!source || page + region.sourceOffset < source.pages) return undefined;
  const reason = `${hex(address)} is mapped, but lies past the end of ${quote(source.name)}`;
  return new BadAccess(faultSignal("SIGBUS", address, reason, BUS_ADRERR));
}

function whyForbidden({ process: { stackTopPage }, regions }: AddressSpace, region: Region): string {
  const isUnderStack = stackTopPage !== undefined && regions.at(stackTopPage)?.first === region.end;
  if (isUnderStack) return "is in the guard under this thread's stack: the stack has overflowed";
  return "is in a region that is mapped with PROT_NONE";
}

function whyUnmapped(space: AddressSpace, page: number): string {
  if (page === 0) return "is in page 0, which is never mapped so that null pointers fault";
  if (page >= USER_END_PAGE) return "is a kernel address, which user code may not touch";
  if (page < lowestStackPage(space) && page >= lowestStackPage(space) - STACK_GUARD_PAGES)
    return `is past the stack's limit of ${byteSize(space.process.limitOn("STACK"))}: the stack has overflowed`;
  const below = space.regions.at(page - 1);
  return below ? `is just past the end of the ${below.name} region` : "is in no region of the address space";
}
