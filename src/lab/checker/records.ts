/** What the checker knows. The pager sees none of it. */
import { PAGE_SIZE } from "../../base/page.js";
import type { AddressSpace } from "../../kernel/spaces/address-space.js";
import type { PageSource } from "../../kernel/spaces/page-source.js";
import type { Machine } from "../machine.js";
import type { PagerLine } from "../source.js";
import { History, type HistoryStep } from "./history.js";

/** One call that the pager has made. A turn is one run of one of its callbacks. */
export interface PagerCall {
  readonly name: keyof Machine;
  readonly at: PagerLine | undefined;
  readonly cycle: number;
  readonly turn: number;
  /** Rises with each call. */
  readonly order: number;
}

/** A call, or the lack of one, that is likely to be the cause of a finding. */
export type Suspicion = Readonly<{ turn: number; call: PagerCall | undefined; sentence: string }>;

/** A page's frame was given up while no disk had the page's bytes. */
export interface Drop {
  readonly frame: number;
  readonly wasCopy: boolean;
  /** The call that made the page not present, and the one that freed or overwrote the frame. */
  readonly unmappedBy: PagerCall | undefined;
  readonly goneBy: PagerCall;
}

export const ZEROS = new Uint8Array(PAGE_SIZE);

/** Something that has contents: a private page, or a page of a file, however many processes map that. */
export type Holder = Page | FilePage;

/** The contents of a page at one time. A copy of it is the same version, and a store makes a new one. */
export class Version {
  readonly copies = new Set<FrameOrSlot>();
  /** Those whose newest version this is. */
  readonly neededBy = new Set<Holder>();
  /** The last copy that was overwritten or freed, and the call that did it. */
  lastLoss: { readonly copy: FrameOrSlot | FilePage; readonly call: PagerCall } | undefined;

  constructor(
    readonly bytes: Uint8Array,
    /** Whose bytes they were first. */
    readonly origin: Holder | "zeros" | "junk",
  ) {}
}

/** A frame or a swap slot. */
export class FrameOrSlot {
  isTaken = false;
  takenBy: PagerCall | undefined;
  freedBy: PagerCall | undefined;
  filledBy: PagerCall | undefined;
  /** What it held when the checker last looked. Past the end of a file, these can differ from the version's. */
  bytes: Uint8Array;
  /** Since it was last taken. */
  readonly history = new History();
  /** The pages whose `lastFrame` or `lastSlot` it is. */
  readonly residents = new Set<Page>();
  /** It had a part in a copy of a frame that had been evicted. */
  oddCopy: Suspicion | undefined;

  // The rest are for frames.
  /** The pages whose entries pointed here when the pager last returned. */
  readonly pages = new Set<Page>();
  /** The last turn in which it was searched for new stores, and the last in which it was written to the disk. */
  searchedInTurn = 0;
  writtenInTurn = 0;
  /** Whether what it holds has been mapped, so that giving it up is an eviction. */
  wasMapped = false;
  lastFill: HistoryStep | undefined;
  /** Whether it has been copied to, or stored to, and not written to the disk since. */
  isUnsaved = false;

  constructor(
    readonly kind: "frame" | "slot",
    readonly number: number,
    public version: Version,
  ) {
    this.bytes = version.bytes;
  }
}

/** A page of a file, or of shared memory. */
export class FilePage {
  newest: Version;
  onDisk: Version;
  /** Those that show it, and those that began as a private copy of it. */
  readonly pages = new Set<Page>();
  /** The call that last made an entry for it not present. */
  unmappedBy: PagerCall | undefined;
  readonly history = new History();

  constructor(
    readonly source: PageSource,
    readonly index: number,
    bytes: Uint8Array,
  ) {
    this.onDisk = new Version(bytes, this);
    this.newest = this.onDisk;
    this.newest.neededBy.add(this);
  }
}

/** One page of one address space. */
export class Page {
  /** What a private page holds. It is undefined until the page is first mapped. */
  newest: Version | undefined;
  /** Whether it still shows its file's page. A private one stops doing that at its first store. */
  showsFile: boolean;

  // Its entry, as it was when the pager last returned.
  frame: FrameOrSlot | undefined;
  isWritable = false;

  /** The last call that wrote its entry, and the last that changed its frame or its rights. */
  setBy: PagerCall | undefined;
  mappedBy: PagerCall | undefined;
  /** The call that cleared D and left the page present, if nothing has been stored to it since. */
  cleanedBy: PagerCall | undefined;
  /** The call since which a TLB has disagreed with its entry. */
  staleSince: PagerCall | undefined;

  // These only help to tell how a finding came about.
  readonly history = new History();
  /** The frame that it was last mapped to, until that is filled again, and the slot that it was last written to, until that is freed. */
  lastFrame: FrameOrSlot | undefined;
  lastSlot: FrameOrSlot | undefined;
  drop: Drop | undefined;

  constructor(
    readonly space: AddressSpace,
    readonly number: number,
    readonly filePage: FilePage | undefined,
    readonly isShared: boolean,
  ) {
    this.showsFile = filePage !== undefined;
  }

  /** Whose contents a store to it changes. */
  get holder(): Holder {
    return this.isShared && this.filePage ? this.filePage : this;
  }
}

export function setNewest(holder: Holder, version: Version): void {
  holder.newest?.neededBy.delete(holder);
  holder.newest = version;
  version.neededBy.add(holder);
}

/** Both are whole pages. */
export function areSameBytes(a: Uint8Array, b: Uint8Array): boolean {
  if (a === b) return true;
  const wordsOfA = new Int32Array(a.buffer, a.byteOffset, PAGE_SIZE / 4);
  const wordsOfB = new Int32Array(b.buffer, b.byteOffset, PAGE_SIZE / 4);
  for (let index = 0; index < wordsOfA.length; index++) if (wordsOfA[index] !== wordsOfB[index]) return false;
  return true;
}

/** Whether its newest bytes can be had with no frame or slot: from its file, or because they are zeros. */
export function canBeRemade(holder: Holder): boolean {
  const { newest } = holder;
  if (!newest || (holder instanceof Page && holder.showsFile)) return true;
  const home = holder instanceof FilePage ? holder : holder.filePage;
  if (!home) return areSameBytes(newest.bytes, ZEROS);
  return newest === home.onDisk || areSameBytes(newest.bytes, home.onDisk.bytes);
}
