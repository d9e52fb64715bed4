import { alignUp, OFFSET_MASK, PAGE_SIZE, pageOf, pagesFor } from "../../base/page.js";
import { fail, MAPPINGS_FIRST_PAGE, STACK_LIMIT_PAGE, USER_END_PAGE } from "../abi.js";
import { writeBackRange } from "../files/page-cache.js";
import { checkAccess, Violation } from "../memory/access-check.js";
import type { AddressSpace } from "../memory/address-space.js";
import { SharedMemory } from "../memory/frame.js";
import { findPage } from "../memory/page-in.js";
import { PAGES_PER_INSTRUCTION } from "../memory/pins.js";
import { addRegion, protectRange, unlockRange, unmapRange } from "../memory/ranges.js";
import { anonymousRegion, type Region } from "../memory/regions.js";
import type { CallContext, Handler } from "./context.js";
import { descriptor } from "./file-calls.js";
import { copyOut, inSteps, restOfPage, touch } from "./user-memory.js";

const PROT = { WRITE: 2, ALL: 7 } as const;
const MAP = {
  TYPE: 0xf,
  SHARED: 1,
  PRIVATE: 2,
  VALIDATE: 3,
  FIXED: 0x10,
  ANONYMOUS: 0x20,
  NOREPLACE: 0x100000,
} as const;
const MS = { ASYNC: 1, SYNC: 4, ALL: 7 } as const;
const MAX_REGIONS = 8192;

/** IA32 has no execute bit, and no way to allow writes without reads: any right at all includes reading. */
function rightsOf(protection: number): Pick<Region, "readable" | "writable"> {
  return { readable: (protection & PROT.ALL) !== 0, writable: (protection & PROT.WRITE) !== 0 };
}

function alignedRange(address: number, length: number): [first: number, end: number] {
  return address & OFFSET_MASK ? fail("EINVAL") : [pageOf(address), pagesFor(address + length)];
}

function checkRegionCount(space: AddressSpace): void {
  if (space.regions.all.length >= MAX_REGIONS) fail("ENOMEM");
}

export const mmap: Handler = (context, address, length, protection, flags, number, pageOffset) => {
  const { kernel, process } = context;
  const type = flags & MAP.TYPE;
  const open = flags & MAP.ANONYMOUS ? undefined : descriptor(context, number);
  if (length === 0 || type < MAP.SHARED || type > MAP.VALIDATE) fail("EINVAL");
  const [shared, rights] = [type !== MAP.PRIVATE, rightsOf(protection)];
  if (open && open.kind !== "file") fail("ENODEV");
  const mayBecomeWritable = !open || !shared || open.writable;
  if ((open && !open.readable) || (rights.writable && !mayBecomeWritable)) fail("EACCES");
  checkRegionCount(process.space);

  const first = placeMapping(process.space, address, pagesFor(length), flags);
  const end = first + pagesFor(length);
  const source = open?.file ?? (shared ? new SharedMemory() : undefined);
  const name = open ? "mapped file" : shared ? "shared memory" : "anonymous";
  const sourceOffset = source ? (open ? pageOffset : 0) - first : 0;
  unmapRange(kernel, process.space, first, end);
  addRegion(process.space, { first, end, name, ...rights, shared, mayBecomeWritable, source, sourceOffset });
  return first * PAGE_SIZE;
};

function placeMapping({ regions }: AddressSpace, address: number, pages: number, flags: number): number {
  const wanted = pageOf(address);
  if (flags & (MAP.FIXED | MAP.NOREPLACE)) {
    if (address & OFFSET_MASK) fail("EINVAL");
    if (wanted + pages > USER_END_PAGE) fail("ENOMEM");
    if (wanted === 0) fail("EPERM");
    return flags & MAP.NOREPLACE && !regions.isFree(wanted, wanted + pages) ? fail("EEXIST") : wanted;
  }
  if (wanted > 0 && wanted + pages <= STACK_LIMIT_PAGE && regions.isFree(wanted, wanted + pages))
    return wanted;
  const gapFrom = (page: number): number | undefined => regions.findGap(pages, page, STACK_LIMIT_PAGE);
  return gapFrom(MAPPINGS_FIRST_PAGE) ?? gapFrom(1) ?? fail("ENOMEM");
}

export const munmap: Handler = ({ kernel, process }, address, length) => {
  const [first, end] = alignedRange(address, length);
  if (length === 0 || end > USER_END_PAGE) fail("EINVAL");
  const around = process.space.regions.at(first);
  if (around && around.first < first && around.end > end) checkRegionCount(process.space);
  unmapRange(kernel, process.space, first, end);
  return 0;
};

/** As on Linux, the pages before a hole or a refusal keep their new protection. */
export const mprotect: Handler = ({ kernel, process: { space } }, address, length, protection) => {
  const [first, end] = alignedRange(address, length);
  if (protection & ~PROT.ALL) fail("EINVAL");
  const rights = rightsOf(protection);
  let next = first;
  for (const part of space.regions.within(first, end)) {
    if (part.first !== next) break;
    if (rights.writable && !part.mayBecomeWritable) fail("EACCES");
    checkRegionCount(space);
    protectRange(kernel, space, { ...part, ...rights });
    next = part.end;
  }
  return next === end ? 0 : fail("ENOMEM");
};

export const msync: Handler = ({ kernel, process }, address, length, flags) => {
  const [first, end] = alignedRange(address, length);
  if (flags & ~MS.ALL || (flags & MS.ASYNC && flags & MS.SYNC)) fail("EINVAL");
  for (const part of process.space.regions.within(first, end)) {
    const request = writeBackRange(kernel, part);
    if (flags & MS.SYNC) process.awaitedRequest = Math.max(process.awaitedRequest, request);
  }
  return process.space.regions.cover(first, end) ? 0 : fail("ENOMEM");
};

function moveBreak({ kernel, process: { space } }: CallContext, address: number): boolean {
  const [oldEnd, newEnd] = [pagesFor(space.break), pagesFor(address)];
  if (address < space.heapStart || newEnd > STACK_LIMIT_PAGE) return false;
  if (newEnd > oldEnd) {
    if (!space.regions.isFree(oldEnd, newEnd)) return false;
    addRegion(space, anonymousRegion("heap", oldEnd, newEnd));
  } else if (newEnd < oldEnd) {
    unmapRange(kernel, space, newEnd, oldEnd);
  }
  space.break = address;
  return true;
}

/** Returns the break, whether or not it has moved. */
export const brk: Handler = (context, address) => {
  moveBreak(context, address);
  return context.process.space.break;
};

/** RARS's: returns the start of that many new bytes, on a word boundary. */
export const sbrk: Handler = (context, bytes) => {
  const start = alignUp(context.process.space.break, 4);
  return moveBreak(context, start + alignUp(bytes | 0, 4)) ? start : fail("ENOMEM");
};

function mappedRange(space: AddressSpace, address: number, length: number): [first: number, end: number] {
  const first = pageOf(address);
  const end = length === 0 ? first : pagesFor(address + length);
  return space.regions.cover(first, end) ? [first, end] : fail("ENOMEM");
}

export const mlock: Handler = (context, address, length) => {
  const { kernel, process, call } = context;
  const { space } = process;
  const [first, end] = mappedRange(space, address, length);
  call.once(() => {
    const inRange = [...space.locked].filter((page) => page >= first && page < end).length;
    const locked = kernel.processes.living().reduce((pages, each) => pages + each.space.locked.size, 0);
    const unlocked = kernel.frames.count - (locked + end - first - inRange);
    if (unlocked < PAGES_PER_INSTRUCTION || !kernel.tables.canLock(space, first, end)) fail("ENOMEM");
    for (let page = first; page < end; page++) space.locked.add(page);
  });
  inSteps(context, end - first, (done) => {
    const region = checkAccess(space, (first + done) * PAGE_SIZE, false);
    if (region instanceof Violation) fail("ENOMEM");
    // Touching a private page for writing copies it now, so that no store to it will fault later.
    touch(context, (first + done) * PAGE_SIZE, region.writable && !region.shared);
    return 1;
  });
  return 0;
};

export const munlock: Handler = ({ process: { space } }, address, length) => {
  unlockRange(space, ...mappedRange(space, address, length));
  return 0;
};

export const mincore: Handler = (context, address, length, vector) => {
  const { kernel, process, call } = context;
  const { space } = process;
  const [first, end] = alignedRange(address, length);
  if (!space.regions.cover(first, end)) fail("ENOMEM");
  const isResident = (page: number): boolean => {
    const region = space.regions.at(page);
    const frame = region && findPage(kernel, space, region, page).frame;
    return frame !== undefined && kernel.machine.disk.isDone(frame.readRequest);
  };
  inSteps(context, end - first, (done) => {
    const length = Math.min(end - first - done, restOfPage(vector + done));
    const answers = call.once(() =>
      Uint8Array.from({ length }, (_, index) => Number(isResident(first + done + index))),
    );
    copyOut(context, vector + done, answers);
    return length;
  });
  return 0;
};
