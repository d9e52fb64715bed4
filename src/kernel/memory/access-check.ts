import { hex } from "../../base/numbers.js";
import { pageOf } from "../../base/page.js";
import { quote } from "../../base/text.js";
import { type Signal, STACK_LIMIT_PAGE, USER_END_PAGE } from "../abi.js";
import type { AddressSpace } from "./address-space.js";
import type { Region } from "./regions.js";

export class Violation {
  constructor(
    readonly signal: Signal,
    readonly reason: string,
  ) {}
}

/** How far under the stack's limit an access is still blamed on the stack. */
const STACK_GUARD_PAGES = 256;

/** The region that allows the access, or why none does. Under the stack, it is the stack as it would grow. */
export function checkAccess(space: AddressSpace, address: number, write: boolean): Region | Violation {
  const page = pageOf(address);
  const region = space.regions.at(page) ?? grownStack(space, page);
  const forbid = (why: string): Violation => new Violation("SIGSEGV", `${hex(address)} ${why}`);
  if (!region) return forbid(whyUnmapped(space, page));
  if (!region.readable) return forbid("is in a region that is mapped with PROT_NONE");
  if (write && !region.writable) {
    return forbid(
      region.name === "text" ? "is in the program's text, which is read-only" : "is in a read-only region",
    );
  }
  const { source } = region;
  if (source?.kind === "file" && page + region.sourceOffset >= source.pages) {
    return new Violation(
      "SIGBUS",
      `${hex(address)} is mapped, but lies past the end of ${quote(source.name)}`,
    );
  }
  return region;
}

function grownStack({ regions }: AddressSpace, page: number): Region | undefined {
  if (page < STACK_LIMIT_PAGE) return undefined;
  const above = regions.within(page, USER_END_PAGE)[0];
  return above?.name === "stack" ? { ...above, first: page } : undefined;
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
