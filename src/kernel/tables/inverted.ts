import { PAGE_SIZE } from "../../base/page.js";
import { frameOf, isPresent } from "../../hardware/mmu/entry.js";
import { ANCHOR_BYTES, Chain, type HashedMode, tagOf } from "../../hardware/modes/hashed.js";
import { KERNEL_FIRST_PAGE, type RawEntry } from "../../hardware/modes/mode.js";
import type { Ram } from "../../hardware/ram.js";
import type { EventLog } from "../records/events.js";
import { type ChainStatistics, type PagedSpace, PageTables, recordOf } from "./page-tables.js";
import type { TlbControl } from "./tlb-control.js";

type Mapping = { readonly space: PagedSpace; readonly page: number };

interface SpaceRecord {
  /** What the MMU never sees: swap slots, and present entries that have lost their alias. */
  readonly hidden: Map<number, number>;
  /** The number of each page's entry in the table. */
  readonly entryNumbers: Map<number, number>;
}

/**
 * One hashed table for the machine, whose size follows RAM and not the address spaces.
 *
 *  | anchors | entry 0 … one for each frame | the kernel's page | aliases … |
 *
 * A frame's first mapping takes the frame's own entry, and any others take aliases. When those run
 * out the oldest is dropped, and that page's next access is a minor fault.
 */
export class InvertedTables extends PageTables {
  private readonly aliasCount: number;
  private aliasesDropped = 0;
  private longestChain = 0;
  private readonly records = new Map<PagedSpace, SpaceRecord>();
  /** Numbers of address spaces, and of aliases, that can be used again. */
  private readonly freedIds: number[] = [];
  private readonly freedAliases: number[] = [];
  /** The page that each alias maps, by entry number, oldest first. */
  private readonly aliases = new Map<number, Mapping>();

  constructor(
    ram: Ram,
    private readonly mode: HashedMode,
    private readonly tlb: TlbControl,
    private readonly log: EventLog,
  ) {
    super(ram, mode.format);
    const frames = ram.userFrames;
    this.aliasCount = Math.max(8, frames >> 1);
    this.countBytes(mode.anchors * ANCHOR_BYTES + (frames + 1 + this.aliasCount) * Chain.bytes);
    this.link(frames, tagOf(0, KERNEL_FIRST_PAGE), this.kernelEntry.value);
  }

  create(space: PagedSpace): void {
    space.root = this.freedIds.pop() ?? this.records.size + 1;
    this.records.set(space, { hidden: new Map(), entryNumbers: new Map() });
  }

  destroy(space: PagedSpace): void {
    this.freedIds.push(space.root);
    this.records.delete(space);
  }

  readRaw(space: PagedSpace, page: number): RawEntry {
    const { entryNumbers, hidden } = recordOf(this.records, space);
    const number = entryNumbers.get(page);
    if (number === undefined) return { value: hidden.get(page) ?? 0 };
    return this.format.load(this.ram, this.addressOf(number) + Chain.pte);
  }

  entryName(space: PagedSpace, page: number): string {
    const number = recordOf(this.records, space).entryNumbers.get(page);
    if (number === undefined) return "the kernel's map";
    return `${this.aliases.has(number) ? "alias entry" : "entry"}[${number}]`;
  }

  /** A present entry that has lost its alias gets one again only when the page faults, and `write` maps it. */
  override write(space: PagedSpace, page: number, entry: number): void {
    this.store(space, page, this.format.encode(entry >>> 0));
  }

  rewriteRaw(space: PagedSpace, page: number, raw: RawEntry): void {
    const { hidden } = recordOf(this.records, space);
    if (isPresent(raw.value) && isPresent(hidden.get(page) ?? 0)) hidden.set(page, raw.value);
    else this.store(space, page, raw);
  }

  override chainStatistics(): ChainStatistics {
    const { mode, aliasCount, aliasesDropped, longestChain } = this;
    const chainLengths = new Array<number>(longestChain + 1).fill(0);
    for (let anchor = 0; anchor < mode.anchors; anchor++) {
      const { length } = this.chainAt(mode.base + anchor * ANCHOR_BYTES);
      chainLengths[length] = (chainLengths[length] ?? 0) + 1;
    }
    return { anchors: mode.anchors, aliases: aliasCount, aliasesDropped, longestChain, chainLengths };
  }

  /** The numbers of the entries on one anchor's chain. */
  private chainAt(anchor: number): number[] {
    const numbers: number[] = [];
    for (let entry = this.ram.readWord(anchor); entry !== 0; entry = this.ram.readWord(entry + Chain.link)) {
      numbers.push((entry - this.mode.firstEntry) / Chain.bytes);
    }
    return numbers;
  }

  private addressOf(number: number): number {
    return this.mode.firstEntry + number * Chain.bytes;
  }

  private store(space: PagedSpace, page: number, raw: RawEntry): void {
    const old = this.readRaw(space, page);
    const entry = raw.value;
    this.countEntry(space, page, old, raw);
    const { entryNumbers, hidden } = recordOf(this.records, space);
    const number = entryNumbers.get(page);
    if (number !== undefined && isPresent(entry) && frameOf(entry) === frameOf(old.value)) {
      this.ram.writeWord(this.addressOf(number) + Chain.pte, entry);
      return;
    }
    this.unlink({ space, page });
    hidden.delete(page);
    if (isPresent(entry)) {
      const isTaken = this.ram.readWord(this.addressOf(frameOf(entry)) + Chain.pte) !== 0;
      const chosen = isTaken ? this.takeAlias({ space, page }) : frameOf(entry);
      entryNumbers.set(page, chosen);
      this.link(chosen, tagOf(space.root, page), entry);
    } else if (entry !== 0) {
      hidden.set(page, entry);
    }
  }

  private takeAlias(mapping: Mapping): number {
    const oldest = this.aliases.size === this.aliasCount ? this.aliases.values().next().value : undefined;
    if (oldest) this.dropAlias(oldest);
    const number = this.freedAliases.pop() ?? this.ram.userFrames + 1 + this.aliases.size;
    this.aliases.set(number, mapping);
    return number;
  }

  private dropAlias({ space, page }: Mapping): void {
    const entry = this.readRaw(space, page).value;
    this.unlink({ space, page });
    recordOf(this.records, space).hidden.set(page, entry);
    this.tlb.invalidate(space, page);
    this.aliasesDropped++;
    this.log.note("drop-alias", space.pid, () => ({ address: page * PAGE_SIZE, frame: frameOf(entry) }));
  }

  /** A new entry goes at the head of its chain. */
  private link(number: number, tag: number, pte: number): void {
    const { ram } = this;
    const entry = this.addressOf(number);
    const anchor = this.mode.anchorOf(tag);
    ram.writeWord(entry + Chain.tag, tag);
    ram.writeWord(entry + Chain.pte, pte);
    ram.writeWord(entry + Chain.link, ram.readWord(anchor));
    ram.writeWord(anchor, entry);
    this.longestChain = Math.max(this.longestChain, this.chainAt(anchor).length);
  }

  /** Takes the page's entry off its chain, if it has one. */
  private unlink({ space, page }: Mapping): void {
    const { ram } = this;
    const { entryNumbers } = recordOf(this.records, space);
    const number = entryNumbers.get(page);
    if (number === undefined) return;
    entryNumbers.delete(page);
    if (this.aliases.delete(number)) this.freedAliases.push(number);
    const entry = this.addressOf(number);
    let link = this.mode.anchorOf(tagOf(space.root, page));
    while (ram.readWord(link) !== entry) link = ram.readWord(link) + Chain.link;
    ram.writeWord(link, ram.readWord(entry + Chain.link));
    for (const field of [Chain.tag, Chain.pte, Chain.link]) ram.writeWord(entry + field, 0);
  }
}
