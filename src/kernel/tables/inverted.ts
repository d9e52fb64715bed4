import { PAGE_SIZE } from "../../base/page.js";
import { ENTRY_BYTES, frameOf, PRESENT } from "../../hardware/mmu/entry.js";
import { Chain, InvertedFormat, KERNEL_FIRST_PAGE, tagOf } from "../../hardware/mmu/table-formats.js";
import type { Ram } from "../../hardware/ram.js";
import type { EventLog } from "../records/events.js";
import { type PagedSpace, PageTables, tablesOf } from "./page-tables.js";

type Mapping = { readonly space: PagedSpace; readonly page: number };

interface SpaceRecord {
  /** What the MMU never sees: swap slots, and present entries that have lost their alias. */
  readonly hidden: Map<number, number>;
  /** The number of each page's entry in the table. */
  readonly entryNumbers: Map<number, number>;
}

export function invertedFormat(frames: number, anchors: number): InvertedFormat {
  return new InvertedFormat((frames + 1) * PAGE_SIZE, anchors);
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
  readonly format: InvertedFormat;
  readonly aliasCount: number;
  aliasesDropped = 0;
  longestChain = 0;
  private readonly records = new Map<PagedSpace, SpaceRecord>();
  private readonly freedIds: number[] = [];
  /** By entry number, oldest first. */
  private readonly aliases = new Map<number, Mapping>();
  private readonly freedAliases: number[] = [];

  constructor(
    ram: Ram,
    anchors: number,
    private readonly log: EventLog,
    /** Takes a dropped alias out of the TLB. */
    private readonly invalidate: (space: PagedSpace, page: number) => void,
  ) {
    super(ram);
    const frames = ram.userFrames;
    this.format = invertedFormat(frames, anchors);
    this.aliasCount = Math.max(8, frames >> 1);
    this.countBytes(anchors * ENTRY_BYTES + (frames + 1 + this.aliasCount) * Chain.bytes);
    this.link(frames, tagOf(0, KERNEL_FIRST_PAGE), this.kernelEntry);
  }

  create(space: PagedSpace): void {
    space.root = this.freedIds.pop() ?? this.records.size + 1;
    this.records.set(space, { hidden: new Map(), entryNumbers: new Map() });
  }

  destroy(space: PagedSpace): void {
    this.freedIds.push(space.root);
    this.records.delete(space);
  }

  read(space: PagedSpace, page: number): number {
    const { entryNumbers, hidden } = tablesOf(this.records, space);
    const number = entryNumbers.get(page);
    return number === undefined
      ? (hidden.get(page) ?? 0)
      : this.ram.readWord(this.addressOf(number) + Chain.pte);
  }

  entryName(space: PagedSpace, page: number): string {
    const number = tablesOf(this.records, space).entryNumbers.get(page);
    if (number === undefined) return "the kernel's map";
    return `${this.aliases.has(number) ? "alias entry" : "entry"}[${number}]`;
  }

  override rewrite(space: PagedSpace, page: number, entry: number): void {
    const { hidden } = tablesOf(this.records, space);
    if (hidden.has(page)) hidden.set(page, entry >>> 0);
    else super.rewrite(space, page, entry);
  }

  /** The numbers of the entries on one anchor's chain. */
  chainAt(anchor: number): number[] {
    const numbers: number[] = [];
    for (let entry = this.ram.readWord(anchor); entry !== 0; entry = this.ram.readWord(entry + Chain.link)) {
      numbers.push((entry - this.format.entries) / Chain.bytes);
    }
    return numbers;
  }

  addressOf(number: number): number {
    return this.format.entries + number * Chain.bytes;
  }

  protected store(space: PagedSpace, page: number, entry: number, old: number): void {
    const { entryNumbers, hidden } = tablesOf(this.records, space);
    const number = entryNumbers.get(page);
    if (number !== undefined && entry & PRESENT && frameOf(entry) === frameOf(old)) {
      this.ram.writeWord(this.addressOf(number) + Chain.pte, entry);
      return;
    }
    this.unlink({ space, page });
    hidden.delete(page);
    if (entry & PRESENT) {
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
    const entry = this.read(space, page);
    this.unlink({ space, page });
    tablesOf(this.records, space).hidden.set(page, entry);
    this.invalidate(space, page);
    this.aliasesDropped++;
    this.log.note("drop-alias", space.pid, () => ({ address: page * PAGE_SIZE, frame: frameOf(entry) }));
  }

  /** A new entry goes at the head of its chain. */
  private link(number: number, tag: number, pte: number): void {
    const { ram } = this;
    const [entry, anchor] = [this.addressOf(number), this.format.anchorOf(tag)];
    ram.writeWord(entry + Chain.tag, tag);
    ram.writeWord(entry + Chain.pte, pte);
    ram.writeWord(entry + Chain.link, ram.readWord(anchor));
    ram.writeWord(anchor, entry);
    this.longestChain = Math.max(this.longestChain, this.chainAt(anchor).length);
  }

  /** Takes the page's entry off its chain, if it has one. */
  private unlink({ space, page }: Mapping): void {
    const { ram } = this;
    const { entryNumbers } = tablesOf(this.records, space);
    const number = entryNumbers.get(page);
    if (number === undefined) return;
    entryNumbers.delete(page);
    if (this.aliases.delete(number)) this.freedAliases.push(number);
    const entry = this.addressOf(number);
    let link = this.format.anchorOf(tagOf(space.root, page));
    while (ram.readWord(link) !== entry) link = ram.readWord(link) + Chain.link;
    ram.writeWord(link, ram.readWord(entry + Chain.link));
    for (const field of [Chain.tag, Chain.pte, Chain.link]) ram.writeWord(entry + field, 0);
  }
}
