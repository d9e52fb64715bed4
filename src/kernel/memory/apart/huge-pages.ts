import { hex } from "../../../base/numbers.js";
import { alignUp, pageOf } from "../../../base/page.js";
import { panic } from "../../../base/panic.js";
import { faultSignal } from "../../records/abi.js";
import { type Access, BadAccess, BUS_ADRERR } from "../../spaces/access-check.js";
import type { AddressSpace } from "../../spaces/address-space.js";
import type { Fault, HugePool } from "../../spaces/memory.js";
import { isHuge, type Region } from "../../spaces/regions.js";
import type { TlbControl } from "../../tables/tlb-control.js";
import type { Frame, Mapping } from "../frame.js";
import type { Mappings } from "../mappings.js";
import { type FrameTableWithFramesApart, HugeFrame } from "./frames.js";

/** What is left where a writer has taken a page over. To touch it is SIGBUS. */
const TAKEN_AWAY = "taken away";

/**
 * The pool behind MAP_HUGETLB: who has which huge page. Faults and copy-on-write treat one as any other page,
 * with a larger frame. As on Linux, it is reserved when it is mapped, and never evicted.
 */
export class HugePages implements HugePool {
  readonly pool: HugeFrame[] = [];
  /** What each address space has, by first virtual page. */
  private readonly pagesOf = new Map<AddressSpace, Map<number, HugeFrame | typeof TAKEN_AWAY>>();

  constructor(
    readonly count: number,
    readonly size: number,
    frames: FrameTableWithFramesApart,
    private readonly mappings: Mappings,
    private readonly tlb: TlbControl,
  ) {
    for (let index = 0; index < count; index++) {
      const frame = new HugeFrame(alignUp(frames.count, size) + index * size, size);
      this.pool.push(frames.addApart(frame));
    }
  }

  get free(): number {
    return this.pool.filter(({ users }) => users.size === 0).length;
  }

  /** The frame of the huge page that this page is in, once it has been zeroed. */
  filledAt(space: AddressSpace, page: number): HugeFrame | undefined {
    const frame = this.frameAt(space, page);
    return frame?.inUse ? frame : undefined;
  }

  usersAt(space: AddressSpace, page: number): number {
    return this.frameAt(space, page)?.users.size ?? 0;
  }

  startsIn(space: AddressSpace, first: number, end: number): number[] {
    const starts = [...(this.pagesOf.get(space)?.keys() ?? [])];
    return starts.filter((start) => start >= first && start < end);
  }

  reserve(space: AddressSpace, { first, end }: Region): void {
    for (let start = first; start < end; start += this.size) this.takeFree(space, start).reservedBy = space;
  }

  unmap(space: AddressSpace, first: number, end: number): void {
    for (const start of this.startsIn(space, first, end)) this.remove(space, start);
  }

  /** For `fork`. A private page that is only reserved stays the parent's alone. Returns how many are now copy-on-write. */
  share(parent: AddressSpace, child: AddressSpace, region: Region): number {
    let shared = 0;
    for (const start of this.startsIn(parent, region.first, region.end)) {
      const frame = this.frameAt(parent, start);
      if (!frame || !(region.shared || frame.inUse)) continue;
      this.give(child, start, frame);
      shared++;
      if (!this.mappings.frameAt({ space: parent, page: start })) continue;
      this.mappings.map(child, start, frame, region);
      this.mappings.map(parent, start, frame, region);
    }
    return region.writable && !region.shared ? shared : 0;
  }

  /** Whether the access needs a huge page that nobody has set aside for it, and that the pool does not have. */
  lacksPageFor(space: AddressSpace, region: Region, page: number, access: Access): boolean {
    if (this.recordAt(space, page) === TAKEN_AWAY) return true;
    if (this.free > 0) return false;
    const frame = this.frameAt(space, page);
    if (!frame) return true;
    const needsCopy = access === "write" && !region.shared && frame.users.size > 1;
    return needsCopy && frame.reservedBy !== space;
  }

  /** Then the access ends in SIGBUS. */
  checkFault({ space, address, access }: Fault, region: Region): void {
    if (!this.lacksPageFor(space, region, pageOf(address), access)) return;
    const reason = `${hex(address)} needs a huge page, and none is reserved for it or free`;
    throw new BadAccess(faultSignal("SIGBUS", address, reason, BUS_ADRERR));
  }

  /** The one that was reserved. For a copy it is a free one, and the reservation moves to that. */
  frameFor({ space, page }: Mapping): Frame {
    const old = this.frameAt(space, page);
    if (old && !old.inUse) return old;
    const fresh = this.takeFree(space, page);
    if (old?.reservedBy === space) fresh.reservedBy = space;
    if (old) leave(old, space);
    return fresh;
  }

  /** For a store with no huge page to copy into: the other users lose this one. */
  takeOver({ space, page }: Mapping): void {
    for (const other of this.frameAt(space, page)?.users ?? []) {
      if (other === space) continue;
      this.remove(other, page);
      this.give(other, page, TAKEN_AWAY);
    }
  }

  private recordAt(space: AddressSpace, page: number): HugeFrame | typeof TAKEN_AWAY | undefined {
    return this.pagesOf.get(space)?.get(page - (page % this.size));
  }

  private frameAt(space: AddressSpace, page: number): HugeFrame | undefined {
    const record = this.recordAt(space, page);
    return record === TAKEN_AWAY ? undefined : record;
  }

  private takeFree(space: AddressSpace, start: number): HugeFrame {
    const frame = this.pool.find(({ users }) => users.size === 0) ?? panic("no huge page is free");
    frame.inUse = false;
    this.give(space, start, frame);
    return frame;
  }

  private give(space: AddressSpace, start: number, record: HugeFrame | typeof TAKEN_AWAY): void {
    const pages = this.pagesOf.get(space) ?? new Map();
    pages.set(start, record);
    this.pagesOf.set(space, pages);
    if (record !== TAKEN_AWAY) record.users.add(space);
  }

  private remove(space: AddressSpace, start: number): void {
    const frame = this.frameAt(space, start);
    if (frame) leave(frame, space);
    const pages = this.pagesOf.get(space);
    pages?.delete(start);
    if (pages?.size === 0) this.pagesOf.delete(space);
    // A page that was never touched has no entry to empty, but the kernel runs `invlpg` all the same.
    if (this.mappings.frameAt({ space, page: start })) this.mappings.unmap(space, start);
    else this.tlb.invalidate(space, start);
  }
}

export function isInHugePage({ space, page }: Mapping): boolean {
  const region = space.regions.at(page);
  return region !== undefined && isHuge(region);
}

function leave(frame: HugeFrame, space: AddressSpace): void {
  frame.users.delete(space);
  if (frame.reservedBy === space) frame.reservedBy = undefined;
}
