import { PAGE_SIZE } from "../../base/page.js";
import { ACCESSED, DIRTY } from "../../hardware/mmu/entry.js";
import type { Process } from "../../kernel/process/process.js";
import type { FaultKind } from "../../kernel/records/counters.js";
import type { PageIdentity } from "../../kernel/records/events.js";
import type { AddressSpace } from "../../kernel/spaces/address-space.js";
import type { FrameView, MemoryUsage, MemoryViews, PageState, SlotView } from "../../kernel/spaces/memory.js";
import type { Region } from "../../kernel/spaces/regions.js";
import { hasRightBytes } from "../checker/contents.js";
import { versionName } from "../checker/mistake.js";
import { FilePage, type FrameOrSlot, type Holder, type Page, type Version } from "../checker/records.js";
import type { Tracker } from "../checker/tracker.js";

function copyOf(version: Version | undefined, kind: FrameOrSlot["kind"]): FrameOrSlot | undefined {
  return [...(version?.copies ?? [])].find((place) => place.kind === kind && place.isTaken);
}

function addressesOf(pages: Iterable<Page>): PageIdentity["mappings"] {
  return Array.from(pages, ({ space, number }) => ({ pid: space.pid, address: number * PAGE_SIZE }));
}

function pagesOf(holder: Holder): Page[] {
  return holder instanceof FilePage ? [...holder.pages].filter(({ isShared }) => isShared) : [holder];
}

function hasWrongBytes(frame: FrameOrSlot): boolean {
  return [...frame.pages].some((page) => !hasRightBytes(page, frame));
}

/** There is none, unless a finding has stopped the machine. */
function troubleWith(frame: FrameOrSlot): string {
  if (!frame.isTaken) return "← free, but mapped";
  return hasWrongBytes(frame) ? `← holds ${versionName(frame.version)}` : "";
}

/** The pager's own records cannot be seen, so these come from its entries and from what the checker has followed. */
export class PagerViews implements MemoryViews {
  constructor(private readonly tracker: Tracker) {}

  usage(): MemoryUsage {
    const { frames, slots } = this.tracker;
    return {
      frames: frames.count,
      freeFrames: frames.count - frames.taken,
      framesEverUsed: frames.everTaken,
      slots: slots.count,
      usedSlots: slots.taken,
      peakSlots: slots.peak,
    };
  }

  find(space: AddressSpace, { source, sourceOffset }: Region, number: number): PageState {
    const page = this.tracker.knownPage(space, number);
    const filePage = source && this.tracker.knownFilePages(source).get(number + sourceOffset);
    const showsFile = page?.showsFile ?? true;
    const version = showsFile ? filePage?.newest : page?.newest;
    // A frame that some other page can write may no longer hold that version.
    const copy = [...(version?.copies ?? [])].find(
      ({ kind, isTaken, pages }) =>
        kind === "frame" && isTaken && [...pages].every((each) => each.isShared || !each.isWritable),
    );
    const slot = copyOf(showsFile ? (page?.holder.newest ?? version) : version, "slot");
    const block = slot?.number ?? source?.blocks.get(number + sourceOffset) ?? 0;
    return { frame: (page?.frame ?? copy)?.number, isBeingRead: false, block };
  }

  /** By where the page is, since what the pager will do about it is not known yet. */
  kindOfFault(space: AddressSpace, region: Region, number: number): FaultKind {
    const page = this.tracker.knownPage(space, number);
    if (page?.frame) return page.isWritable || region.shared ? "minor" : "cow";
    const { frame, block } = this.find(space, region, number);
    if (frame !== undefined) return "minor";
    if (copyOf(page?.holder.newest, "slot")) return "swapIn";
    if (region.source?.kind === "file") return "file";
    return block === 0 ? "zeroFill" : "swapIn";
  }

  frame(number: number): FrameView | undefined {
    const frame = this.tracker.frames.places.get(number);
    if (!frame || (!frame.isTaken && frame.pages.size === 0)) return undefined;
    const entries = [...frame.pages].map((page) => this.tracker.entryOf(page));
    return {
      frame: number,
      page: this.identityOf(frame),
      accessed: entries.some((entry) => entry & ACCESSED),
      dirty: entries.some((entry) => entry & DIRTY),
      slot: copyOf(frame.version, "slot")?.number ?? null,
      reading: false,
      locked: false,
      policyState: troubleWith(frame),
      underHand: false,
    };
  }

  slots(): SlotView[] {
    return this.tracker.slots.allTaken().map(({ number, version }) => ({
      slot: number,
      pages: addressesOf([...version.neededBy].flatMap(pagesOf)),
      frame: copyOf(version, "frame")?.number ?? null,
    }));
  }

  framesOwnedBy(process: Process): number {
    const isOwn = ({ pages: [first] }: FrameOrSlot): boolean => first?.space.process === process;
    return this.tracker.frames.allTaken().filter(isOwn).length;
  }

  private identityOf(frame: FrameOrSlot): PageIdentity {
    const { pages } = frame;
    const mappings = addressesOf(pages);
    const [first] = pages;
    const isOwnCopy = first && !first.isShared && (!first.showsFile || this.tracker.entryOf(first) & DIRTY);
    const filePage = first && !hasWrongBytes(frame) ? first.filePage : frame.version.origin;
    if (isOwnCopy || !(filePage instanceof FilePage))
      return { kind: "private", file: null, index: null, mappings };
    const { source, index } = filePage;
    if (source.kind === "shared") return { kind: "shared", file: null, index, mappings };
    return {
      kind: "file",
      file: source.name,
      ...(source.isCompiledProgram && { isProgram: true }),
      index: source.origins?.get(index) ?? index,
      mappings,
    };
  }
}
