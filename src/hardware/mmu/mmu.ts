import { pageOf } from "../../base/page.js";
import { panic } from "../../base/panic.js";
import type { Bus } from "../bus.js";
import {
  type Controls,
  levelNamed,
  type PagingMode,
  type RawEntry,
  type Root,
  type TableRead,
  type WordMemory,
} from "../modes/mode.js";
import type { Activities, Activity } from "../timing.js";
import { DIRTY, FAULT_FETCH, FAULT_WRITE, isPresent } from "./entry.js";
import { MISS, type TLB_POLICIES, Tlb, type TlbShape } from "./tlb.js";
import { type Leaf, physicalAddress, Walk } from "./walk.js";
import { WalkCache } from "./walk-cache.js";

export interface MmuOptions {
  readonly mode: PagingMode;
  /** With no hardware walker, what the TLB cannot answer is a trap. */
  readonly softwareWalker: boolean;
  /** Entries carry an address-space tag, so a CR3 load need not flush them. */
  readonly tagged: boolean;
  readonly tlb: TlbShape;
  readonly itlb: TlbShape;
  readonly tlb2: TlbShape;
  readonly tlbPolicy: (typeof TLB_POLICIES)[number];
  readonly seed: number;
  /** How many entries the walk cache keeps. */
  readonly walkCache: number;
}

/**
 *                 hit
 *     look-up ──────────────────────────────────▶ translated
 *      │   │ miss, or a store with D = 0               ▲
 *      │   ├──────▶ read … ──▶ write A/D … ──▶ fill ───┘
 *      │   │          │ not present, or not allowed
 *      │   │          ▼
 *      └───┼──────▶ faulted
 *          └──────▶ missed (software walker: the kernel takes the same steps)
 *
 * With a second-level TLB, a miss goes first to look-up-2, which has the same ways out.
 */
export type Phase = "look-up" | "look-up-2" | "read" | "write" | "fill" | "translated" | "faulted" | "missed";

/** The first store to a page needs a walk even after a TLB hit, because D has to be set in the table. */
export function mustSetDirty({ flags }: Leaf, access: number): boolean {
  return (access & FAULT_WRITE) !== 0 && (flags & DIRTY) === 0;
}

export class Mmu implements Controls {
  readonly mode: PagingMode;
  /** The address that last faulted. */
  cr2 = 0;
  root: Root = { cr3: 0, registers: [] };
  /** The tag of the address space that is loaded. */
  asid = 0;

  // See `Controls`.
  writeProtect = true;
  pse = false;
  pge = false;
  nxe = false;
  sum = false;

  walks = 0;
  tableReads = 0;
  /** Told of the frame whose A or D a walk has set. It saves the simulator a search, and is no part of the machine. */
  marksListener: { changed?(frame: number): void } | undefined;

  readonly tlb: Tlb;
  readonly itlb: Tlb | undefined;
  readonly tlb2: Tlb | undefined;
  /** All of those that there are. */
  readonly tlbs: readonly Tlb[];
  readonly walkCache: WalkCache | undefined;

  // The present translation.
  phase: Phase = "translated";
  virtual = 0;
  /** FAULT_WRITE, FAULT_USER and FAULT_FETCH, as they apply. */
  access = 0;
  /** The first-level TLB that it uses, and whether that one or the second level had the page. */
  firstLevel: Tlb;
  hit = false;
  secondHit = false;
  /** What a TLB answered, on a hit. */
  answer: Leaf | undefined;
  walk: Walk | undefined;
  /** What the translation used in the end. */
  leaf: Leaf | undefined;
  /** The entry that the last step read, wrote or found in the TLB, and its physical address if it has one. */
  entry: RawEntry;
  entryAddress = 0;
  physical = 0;
  errorCode = 0;

  constructor(
    protected readonly memory: WordMemory,
    readonly bus: Bus,
    protected readonly activities: Activities,
    readonly options: MmuOptions,
  ) {
    const build = (shape: TlbShape): Tlb => new Tlb(shape, options.tlbPolicy, options.seed);
    this.mode = options.mode;
    this.entry = this.mode.format.empty;
    this.tlb = build(options.tlb);
    this.itlb = options.itlb.ways > 0 ? build(options.itlb) : undefined;
    this.tlb2 = options.tlb2.ways > 0 ? build(options.tlb2) : undefined;
    this.tlbs = [this.tlb, this.itlb, this.tlb2].filter((tlb) => tlb !== undefined);
    this.firstLevel = this.tlb;
    this.walkCache = options.walkCache > 0 ? new WalkCache(options.walkCache, this.mode) : undefined;
  }

  get cr3(): number {
    return this.root.cr3;
  }

  /** What the present translation has read so far. */
  get reads(): readonly TableRead[] {
    return this.walk?.reads ?? [];
  }

  get busy(): boolean {
    const { phase } = this;
    return phase !== "translated" && phase !== "faulted" && phase !== "missed";
  }

  /** False is a general-protection fault, for a malformed entry that would go into a register. Then nothing has changed. */
  loadCr3(cr3: number, asid = 0): boolean {
    const root = this.mode.loadRoot(this.memory, cr3, this);
    if (!root) return false;
    this.root = root;
    this.asid = asid;
    this.walkCache?.clear();
    for (const tlb of this.tlbs) {
      if (this.options.tagged) tlb.noteSpaceChange();
      else tlb.flush(asid);
    }
    return true;
  }

  /** `invlpg`, which also empties the walk cache. The address space may be one that is not loaded. */
  invalidate(asid: number, page: number): void {
    for (const tlb of this.tlbs) tlb.invalidate(asid, page);
    if (asid === this.asid) this.walkCache?.clear();
  }

  /** Drops one address space's entries from every TLB, or with none named all that the MMU remembers. */
  flush(asid?: number): void {
    for (const tlb of this.tlbs) tlb.flush(asid);
    if (asid === undefined) this.walkCache?.clear();
  }

  begin(virtual: number, access: number): void {
    this.virtual = virtual;
    this.access = access;
    this.firstLevel = access & FAULT_FETCH && this.itlb ? this.itlb : this.tlb;
    this.hit = false;
    this.secondHit = false;
    this.answer = undefined;
    this.walk = undefined;
    this.leaf = undefined;
    this.entry = this.mode.format.empty;
    this.entryAddress = 0;
    this.physical = 0;
    this.errorCode = 0;
    if (this.firstLevel.shape.ways > 0) this.phase = "look-up";
    else if (this.tlb2) this.phase = "look-up-2";
    else this.beginWalk();
  }

  /** The hardware does this by itself. Under the software walker, the kernel does. */
  beginWalk(): void {
    const { mode, root } = this;
    const page = pageOf(this.virtual);
    const hasFirstTable = isPresent(mode.firstPointer(root, page));
    const cached = hasFirstTable ? this.walkCache?.lookUp(page) : undefined;
    this.walks++;
    this.walk = new Walk(mode, this, root, page, this.access, cached);
    if (this.walk.errorCode === null) this.phase = "read";
    else this.fault(this.walk.errorCode);
  }

  /** A TLB entry has the page's rights, so a hit is checked by the same rule as a walk: see `modes/rights.ts`. */
  allows({ flags }: Leaf, access: number): boolean {
    return this.mode.format.refusal(flags, access, this) === undefined;
  }

  /** Takes one step of a translation that is `busy`, and says what that step was. */
  step(): Activity {
    const { walk, phase } = this;
    if (!walk) return phase === "look-up" ? this.lookUp() : this.lookUpSecond();
    if (phase === "read") return this.read(walk);
    if (phase === "write") return this.write(walk);
    return phase === "fill" ? this.fill(walk) : panic(`the MMU was stepped when ${phase}`);
  }

  /** What a walk would find. It sets no bit, fills no entry and costs no cycle. */
  look(cr3: number, virtual: number, access: number): Walk {
    const root = this.mode.loadRoot(this.memory, cr3, this) ?? { cr3, registers: [] };
    return new Walk(this.mode, this, root, pageOf(virtual), access).readAll(this.memory);
  }

  private lookUp(): Activity {
    const { firstLevel } = this;
    const slot = firstLevel.lookUp(this.asid, pageOf(this.virtual));
    this.hit = slot !== MISS;
    if (this.hit) this.useTlbEntry(firstLevel.leafAt(slot) as Leaf);
    else if (this.tlb2) this.phase = "look-up-2";
    else this.askForWalk();
    return this.activities.lookup;
  }

  private lookUpSecond(): Activity {
    const tlb2 = this.tlb2 ?? panic(`the MMU was stepped when ${this.phase}`);
    const slot = tlb2.lookUp(this.asid, pageOf(this.virtual));
    this.secondHit = slot !== MISS;
    if (this.secondHit) this.useTlbEntry(tlb2.leafAt(slot) as Leaf);
    else this.askForWalk();
    if (this.leaf) this.fillFirstLevel(this.leaf);
    return this.activities.lookup2;
  }

  /** A TLB hit. A store to a page with W = 0 faults here, and no table is read. */
  private useTlbEntry(leaf: Leaf): void {
    const { access } = this;
    this.answer = leaf;
    this.entry = leaf.raw;
    if (!this.allows(leaf, access)) this.fault(this.mode.format.errorCode(access, "refused", this));
    else if (mustSetDirty(leaf, access)) this.askForWalk();
    else this.succeed(leaf);
  }

  private askForWalk(): void {
    if (this.options.softwareWalker) this.phase = "missed";
    else this.beginWalk();
  }

  protected read(walk: Walk): Activity {
    const read = walk.read(this.memory);
    this.noteRead(read);
    if (walk.errorCode !== null) this.fault(walk.errorCode);
    else if (!walk.reading) this.phase = walk.writing ? "write" : "fill";
    const { activity } = levelNamed(this.mode, read.level);
    return this.bus.timeEntry(this.activities[activity], "load", read.address, walk);
  }

  protected noteRead(read: TableRead): void {
    this.tableReads++;
    this.entry = read;
    this.entryAddress = read.address;
  }

  private write(walk: Walk): Activity {
    this.entryAddress = walk.write(this.memory);
    this.entry = this.mode.format.load(this.memory, this.entryAddress);
    this.marksListener?.changed?.(walk.leaf?.frame ?? 0);
    if (!walk.writing) this.phase = "fill";
    return this.bus.timeEntry(this.activities["write-ad"], "store", this.entryAddress, walk);
  }

  private fill(walk: Walk): Activity {
    const leaf = walk.leaf ?? panic("a walk that failed is filling the TLB");
    this.tlb2?.fill(this.asid, walk.page, leaf);
    this.fillFirstLevel(leaf);
    this.walkCache?.fill(walk);
    this.succeed(leaf);
    return this.activities.fill;
  }

  private fillFirstLevel(leaf: Leaf): void {
    if (this.firstLevel.shape.ways > 0) this.firstLevel.fill(this.asid, pageOf(this.virtual), leaf);
  }

  private succeed(leaf: Leaf): void {
    this.leaf = leaf;
    this.physical = physicalAddress(leaf, this.virtual);
    this.phase = "translated";
  }

  /** `Cpu.finishTranslation` sees the phase, and raises a page fault. */
  private fault(errorCode: number): void {
    const page = pageOf(this.virtual);
    // Dropping what led here lets a handler grant a right and retry with no `invlpg`.
    for (const tlb of this.tlbs) tlb.invalidate(this.asid, page);
    this.walkCache?.forget(page);
    this.cr2 = this.virtual;
    this.errorCode = errorCode;
    this.phase = "faulted";
  }
}
