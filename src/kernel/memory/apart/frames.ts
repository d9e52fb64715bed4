/**
 * Huge pages and the zero page lie apart, above the frames that --frames counts. They are never evicted, have no
 * owner, and no policy hears of them. Without --huge-pages and --zero-page, nothing in this folder runs.
 */
import { LARGE_PAGE } from "../../../hardware/mmu/entry.js";
import type { Process } from "../../process/process.js";
import type { AddressSpace } from "../../spaces/address-space.js";
import { Frame, type Mapping } from "../frame.js";
import { FrameTable } from "../frame-table.js";

/** Many ordinary frames in a row. It is `inUse` once it has been zeroed. Until then it is only reserved. */
export class HugeFrame extends Frame {
  /** The address spaces that have it, whether or not they have touched it. With none, it is free. */
  readonly users = new Set<AddressSpace>();
  /** The one that reserved it with `mmap`, and so must never be left without it. */
  reservedBy: AddressSpace | undefined;

  override entryWith(flags: number): number {
    return super.entryWith(flags | LARGE_PAGE);
  }
}

/** The one frame that all pages share which have only been read. RAM starts as zeros, and no entry for it ever has W. */
export class ZeroPage extends Frame {}

/** The frame table of a machine that has such frames. For an ordinary frame, each method is `FrameTable`'s own. */
export class FrameTableWithFramesApart extends FrameTable {
  private readonly apart = new Map<number, Frame>();

  addApart<Kind extends Frame>(frame: Kind): Kind {
    this.apart.set(frame.number, frame);
    return frame;
  }

  override at(number: number): Frame {
    return this.apart.get(number) ?? super.at(number);
  }

  override occupy(frame: Frame, owner: Process): void {
    if (this.isOrdinary(frame)) super.occupy(frame, owner);
    else frame.inUse = true;
  }

  /** The zero page keeps no reverse map: it may have a million entries, and none ever has to be found. */
  override addMapping(frame: Frame, mapping: Mapping): void {
    if (this.isOrdinary(frame)) super.addMapping(frame, mapping);
    else if (frame instanceof HugeFrame) frame.mappings.push(mapping);
  }

  override removeMapping(frame: Frame, mapping: Mapping, entry: number): void {
    if (this.isOrdinary(frame)) super.removeMapping(frame, mapping, entry);
    else if (frame instanceof HugeFrame) frame.forget(mapping);
  }

  override hasOtherUsers(frame: Frame): boolean {
    return frame instanceof ZeroPage || super.hasOtherUsers(frame);
  }

  override freeIfUnused(frame: Frame): void {
    if (this.isOrdinary(frame)) super.freeIfUnused(frame);
  }
}
