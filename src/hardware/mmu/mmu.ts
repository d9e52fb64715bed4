import { pageOf } from "../../base/page.js";
import { panic } from "../../base/panic.js";
import type { Cache } from "../cache.js";
import type { Activities, Activity } from "../timing.js";
import { DIRTY, FAULT_FETCH, FAULT_PRESENT, FAULT_WRITE, frameOf, PRESENT, permits } from "./entry.js";
import {
  addressIn,
  type Controls,
  DIRECTORY_SPAN,
  HIGH_ADDRESS,
  type TableFormat,
  type TableRead,
  type WordMemory,
} from "./table-formats.js";
import { MISS, type TLB_POLICIES, Tlb, type TlbShape } from "./tlb.js";
import { type Leaf, physicalAddress, Walk } from "./walk.js";
import { WalkCache } from "./walk-cache.js";

export interface MmuOptions {
  readonly format: TableFormat;
  /** With no hardware walker, what the TLB cannot answer is a trap. */
  readonly softwareWalker: boolean;
  /** Entries carry an address-space tag, so a CR3 load need not flush them. */
  readonly tagged: boolean;
  readonly tlb: TlbShape;
  readonly itlb: TlbShape;
  readonly tlb2: TlbShape;
  readonly tlbPolicy: (typeof TLB_POLICIES)[number];
  readonly seed: number;
  /** How many directory entries are kept. */
  readonly walkCache: number;
  readonly hasNoCpu?: boolean;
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

type Pdpte = Readonly<{ low: number; high: number }>;
/** W, U and bits 8 to 5. */
const RESERVED_IN_PDPTE = 0x1e6;

export class Mmu implements Controls {
  /** The address that last faulted. */
  cr2 = 0;
  cr3 = 0;
  /** Under PAE: the four entries that CR3 pointed at when it was loaded. */
  pdptes: readonly Pdpte[] = [];
  writeProtect = true;
  pse = false;
  pge = false;
  nxe = false;
  asid = 0;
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
  entry = 0;
  high = 0;
  entryAddress = 0;
  physical = 0;
  errorCode = 0;

  constructor(
    private readonly memory: WordMemory,
    readonly cache: Cache | undefined,
    private readonly activities: Activities,
    readonly options: MmuOptions,
  ) {
    const { format, tlbPolicy, seed } = options;
    const build = (shape: TlbShape, isFirstLevel: boolean): Tlb =>
      new Tlb(shape, tlbPolicy, seed, format, isFirstLevel && !options.hasNoCpu);
    this.tlb = this.firstLevel = build(options.tlb, true);
    this.itlb = options.itlb.ways > 0 ? build(options.itlb, true) : undefined;
    this.tlb2 = options.tlb2.ways > 0 ? build(options.tlb2, false) : undefined;
    this.tlbs = [this.tlb, this.itlb, this.tlb2].flatMap((tlb) => tlb ?? []);
    this.walkCache = options.walkCache > 0 ? new WalkCache(options.walkCache) : undefined;
  }

  get busy(): boolean {
    const { phase } = this;
    return phase !== "translated" && phase !== "faulted" && phase !== "missed";
  }

  /** False is a general-protection fault, for a reserved bit in a PDPTE. Then nothing has changed. */
  loadCr3(root: number, asid = 0): boolean {
    const pdptes = this.pdptesAt(root);
    if (pdptes.some(({ low, high }) => low & PRESENT && (low & RESERVED_IN_PDPTE || high & ~HIGH_ADDRESS)))
      return false;
    [this.cr3, this.asid, this.pdptes] = [root, asid, pdptes];
    this.walkCache?.entries.clear();
    if (this.options.tagged) this.forgetShortcuts();
    else this.flush(asid);
    return true;
  }

  /** `invlpg`, which also empties the walk cache. The address space may be one that is not loaded. */
  invalidate(asid: number, page: number): void {
    for (const tlb of this.tlbs) tlb.invalidate(asid, page);
    if (asid === this.asid) this.walkCache?.entries.clear();
  }

  /** Drops one address space's entries from every TLB, or with none named all that the MMU remembers. */
  flush(asid?: number): void {
    for (const tlb of this.tlbs) tlb.flush(asid);
    if (asid === undefined) this.walkCache?.entries.clear();
  }

  forgetShortcuts(): void {
    this.tlb.shortcuts.forgetAll();
    this.itlb?.shortcuts.forgetAll();
  }

  begin(virtual: number, access: number): void {
    this.virtual = virtual;
    this.access = access;
    this.firstLevel = (access & FAULT_FETCH && this.itlb) || this.tlb;
    this.hit = this.secondHit = false;
    this.walk = this.answer = this.leaf = undefined;
    this.entry = this.high = this.entryAddress = this.physical = this.errorCode = 0;
    if (this.firstLevel.shape.ways > 0) this.phase = "look-up";
    else if (this.tlb2) this.phase = "look-up-2";
    else this.beginWalk();
  }

  /** The hardware does this by itself. Under the software walker, the kernel does. */
  beginWalk(): void {
    this.walks++;
    this.walk = this.newWalk(pageOf(this.virtual), this.access);
    if (this.walk.errorCode === null) this.phase = "read";
    else this.fault(this.walk.errorCode);
  }

  newWalk(page: number, access: number): Walk {
    const { format } = this.options;
    const root = this.firstTable(this.cr3, this.pdptes, page);
    const cached = root === undefined ? undefined : this.walkCache?.lookUp(page >> format.largeBits);
    return new Walk(format, this, root, page, access, cached);
  }

  /** Whether a TLB entry lets the access go ahead as it is. */
  needsNoWalk({ entry, high }: Leaf, access: number): boolean {
    return (
      permits(entry, access, this.writeProtect, high) && ((entry & DIRTY) !== 0 || !(access & FAULT_WRITE))
    );
  }

  /** Whether a miss is only a walk by the hardware, with nothing else to look in. */
  get hasPlainWalks(): boolean {
    return (
      !(this.options.softwareWalker || this.tlb2 || this.walkCache || this.cache) && this.tlb.shape.ways > 0
    );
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
    const root = this.firstTable(cr3, this.pdptesAt(cr3), pageOf(virtual));
    return new Walk(this.options.format, this, root, pageOf(virtual), access).readAll(this.memory);
  }

  private pdptesAt(cr3: number): Pdpte[] {
    const offsets = this.options.format.isPae ? [0, 8, 16, 24] : [];
    const read = (offset: number): number => this.memory.readWord(cr3 - (cr3 % 32) + offset);
    return offsets.map((offset) => ({ low: read(offset), high: read(offset + 4) }));
  }

  private firstTable(cr3: number, pdptes: readonly Pdpte[], page: number): number | undefined {
    if (!this.options.format.isPae) return cr3;
    const pdpte = pdptes[page >> DIRECTORY_SPAN];
    return pdpte && pdpte.low & PRESENT ? addressIn(pdpte.low, pdpte.high) : undefined;
  }

  private lookUp(): Activity {
    const slot = this.firstLevel.lookUp(this.asid, pageOf(this.virtual));
    this.hit = slot !== MISS;
    if (!this.hit && this.tlb2) this.phase = "look-up-2";
    else this.useAnswer(this.hit ? this.firstLevel.leafAt(slot) : undefined);
    return this.activities.lookup;
  }

  private lookUpSecond(): Activity {
    const tlb2 = this.tlb2 ?? panic(`the MMU was stepped when ${this.phase}`);
    const slot = tlb2.lookUp(this.asid, pageOf(this.virtual));
    this.secondHit = slot !== MISS;
    this.useAnswer(this.secondHit ? tlb2.leafAt(slot) : undefined);
    if (this.leaf) this.fillFirstLevel(this.leaf);
    return this.activities.lookup2;
  }

  private useAnswer(leaf: Leaf | undefined): void {
    this.answer = leaf;
    this.entry = leaf?.entry ?? 0;
    this.high = leaf?.high ?? 0;
    if (leaf && this.needsNoWalk(leaf, this.access)) this.succeed(leaf);
    else if (leaf && !permits(leaf.entry, this.access, this.writeProtect, leaf.high))
      this.fault(this.access | FAULT_PRESENT);
    else if (this.options.softwareWalker) this.phase = "missed";
    else this.beginWalk();
  }

  private read(walk: Walk): Activity {
    const { level, address, value, high = 0 } = walk.read(this.memory);
    this.tableReads++;
    this.entry = value;
    this.high = high;
    this.entryAddress = address;
    if (walk.errorCode !== null) this.fault(walk.errorCode);
    else if (!walk.reading) this.phase = walk.writing ? "write" : "fill";
    return this.throughCache(this.readingOf(level), walk, false);
  }

  /** Spelled out, since a lookup by a computed name is slow. */
  private readingOf(level: TableRead["level"]): Activity {
    const { activities } = this;
    if (level === "pde" || level === "pte")
      return level === "pde" ? activities["read-pde"] : activities["read-pte"];
    return level === "anchor" ? activities["read-anchor"] : activities["read-chain"];
  }

  private write(walk: Walk): Activity {
    this.entryAddress = walk.write(this.memory);
    this.entry = this.memory.readWord(this.entryAddress);
    this.high = walk.reads.find(({ address }) => address === this.entryAddress)?.high ?? 0;
    this.marksListener?.changed?.(frameOf(walk.leaf?.entry ?? 0));
    if (!walk.writing) this.phase = "fill";
    return this.throughCache(this.activities["write-ad"], walk, true);
  }

  /** Whether a table may be cached is said by the PCD and PWT of whatever points at it. */
  private throughCache(activity: Activity, walk: Walk, isStore: boolean): Activity {
    if (!this.cache) return activity;
    const { format } = this.options;
    const pde = walk.cached ?? walk.reads[0];
    const top = format.isPae
      ? this.pdptes[walk.page >> DIRECTORY_SPAN]?.low
      : format.largeBits > 0
        ? this.cr3
        : 0;
    const pointer = pde?.level === "pde" && pde.address !== this.entryAddress ? pde.value : (top ?? 0);
    return this.cache.charge(activity, this.entryAddress, format.isPae ? 8 : 4, isStore, pointer);
  }

  private fill({ leaf, page, reads }: Walk): Activity {
    const first = reads[0];
    if (!leaf) panic("a walk that failed is filling the TLB");
    this.tlb2?.fill(this.asid, page, leaf);
    this.fillFirstLevel(leaf);
    if (first?.level === "pde" && leaf.largeBits === 0)
      this.walkCache?.fill(page >> this.options.format.largeBits, first);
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

  private fault(errorCode: number): void {
    const { format } = this.options;
    const page = pageOf(this.virtual);
    // Dropping what led here lets a handler grant a right and retry with no `invlpg`.
    for (const tlb of this.tlbs) tlb.invalidate(this.asid, page);
    this.walkCache?.entries.delete(page >> format.largeBits);
    this.cr2 = this.virtual;
    // Only where there is an execute bit does the code tell a fetch from a read.
    this.errorCode = format.isPae && this.nxe ? errorCode : errorCode & ~FAULT_FETCH;
    this.phase = "faulted";
  }
}
