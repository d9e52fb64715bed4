import { OFFSET_MASK, pageOf } from "../../base/page.js";
import { panic } from "../../base/panic.js";
import type { Activities, Activity } from "../timing.js";
import { DIRTY, FAULT_PRESENT, FAULT_WRITE, permits } from "./entry.js";
import type { TableFormat, WordMemory } from "./table-formats.js";
import { MISS, type Tlb } from "./tlb.js";
import { Walk } from "./walk.js";

export interface MmuOptions {
  readonly format: TableFormat;
  /** With no hardware walker, what the TLB cannot answer is a trap. */
  readonly softwareWalker: boolean;
  /** Entries carry an address-space tag, so a CR3 load need not flush them. */
  readonly tagged: boolean;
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
 */
export type Phase = "look-up" | "read" | "write" | "fill" | "translated" | "faulted" | "missed";

export class Mmu {
  /** The address that last faulted. */
  cr2 = 0;
  cr3 = 0;
  /** CR0.WP */
  writeProtect = true;
  asid = 0;
  walks = 0;
  tableReads = 0;

  // The present translation.
  phase: Phase = "translated";
  virtual = 0;
  /** FAULT_WRITE and FAULT_USER, as they apply. */
  access = 0;
  hit = false;
  slot = MISS;
  /** What the TLB answered, on a hit. */
  tlbEntry = 0;
  walk: Walk | undefined;
  /** The entry that the last step read, wrote or found in the TLB, and its physical address if it has one. */
  entry = 0;
  entryAddress = 0;
  physical = 0;
  errorCode = 0;

  constructor(
    private readonly memory: WordMemory,
    readonly tlb: Tlb,
    private readonly activities: Activities,
    readonly options: MmuOptions,
  ) {}

  get busy(): boolean {
    const { phase } = this;
    return phase !== "translated" && phase !== "faulted" && phase !== "missed";
  }

  loadCr3(root: number, asid = 0): void {
    this.cr3 = root;
    this.asid = asid;
    if (this.options.tagged) this.tlb.shortcuts.forgetAll();
    else this.tlb.flush();
  }

  begin(virtual: number, access: number): void {
    this.virtual = virtual;
    this.access = access;
    this.hit = false;
    this.slot = MISS;
    this.walk = undefined;
    this.tlbEntry = this.entry = this.entryAddress = this.physical = this.errorCode = 0;
    if (this.tlb.shape.ways > 0) this.phase = "look-up";
    else this.beginWalk();
  }

  /** The hardware does this by itself. Under the software walker, the kernel does. */
  beginWalk(): void {
    this.walks++;
    this.walk = new Walk(this.options.format, this.cr3, pageOf(this.virtual), this.access, this.writeProtect);
    this.phase = "read";
  }

  /** Takes one step of a translation that is `busy`, and says what that step was. */
  step(): Activity {
    const { walk } = this;
    if (!walk) return this.lookUp();
    if (this.phase === "read") return this.read(walk);
    if (this.phase === "write") return this.write(walk);
    return this.phase === "fill" ? this.fill(walk) : panic(`the MMU was stepped when ${this.phase}`);
  }

  /** What a walk would find. It sets no bit, fills no entry and costs no cycle. */
  look(root: number, virtual: number, access: number): Walk {
    return new Walk(this.options.format, root, pageOf(virtual), access, this.writeProtect).readAll(
      this.memory,
    );
  }

  private lookUp(): Activity {
    this.slot = this.tlb.lookUp(this.asid, pageOf(this.virtual));
    this.hit = this.slot !== MISS;
    if (this.hit) this.entry = this.tlbEntry = this.tlb.entryAt(this.slot);

    if (this.hit && !permits(this.entry, this.access, this.writeProtect))
      this.fault(this.access | FAULT_PRESENT);
    else if (this.hit && (this.entry & DIRTY || !(this.access & FAULT_WRITE))) this.succeed(this.entry);
    else if (this.options.softwareWalker) this.phase = "missed";
    else this.beginWalk();
    return this.activities.lookup;
  }

  private read(walk: Walk): Activity {
    const { level, address, value } = walk.read(this.memory);
    this.tableReads++;
    this.entry = value;
    this.entryAddress = address;
    if (walk.errorCode !== null) this.fault(walk.errorCode);
    else if (!walk.reading) this.phase = walk.writing ? "write" : "fill";
    const { activities } = this;
    if (level === "pde") return activities["read-pde"];
    if (level === "pte") return activities["read-pte"];
    return level === "anchor" ? activities["read-anchor"] : activities["read-chain"];
  }

  private write(walk: Walk): Activity {
    this.entryAddress = walk.write(this.memory);
    this.entry = this.memory.readWord(this.entryAddress);
    if (!walk.writing) this.phase = "fill";
    return this.activities["write-ad"];
  }

  private fill(walk: Walk): Activity {
    if (this.tlb.shape.ways > 0) this.slot = this.tlb.fill(this.asid, walk.page, walk.entry);
    this.succeed(walk.entry);
    return this.activities.fill;
  }

  private succeed(entry: number): void {
    this.physical = ((entry & ~OFFSET_MASK) | (this.virtual & OFFSET_MASK)) >>> 0;
    this.phase = "translated";
  }

  private fault(errorCode: number): void {
    // Dropping the entry lets a handler grant a right and retry with no `invlpg`.
    this.tlb.invalidate(this.asid, pageOf(this.virtual));
    this.cr2 = this.virtual;
    this.errorCode = errorCode;
    this.phase = "faulted";
  }
}
