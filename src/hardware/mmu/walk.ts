import { PAGE_BITS } from "../../base/page.js";
// biome-ignore format: the bits of an entry
import {
  ACCESSED, DIRTY, FAULT_PRESENT, FAULT_RESERVED, FAULT_WRITE, GLOBAL, NO_EXECUTE, PRESENT, permits, USER, WRITABLE,
} from "./entry.js";
import {
  addressIn,
  type Controls,
  HIGH_ADDRESS,
  type TableFormat,
  type TableRead,
  type WordMemory,
} from "./table-formats.js";

export interface TableWrite {
  readonly address: number;
  /** A, D or both. */
  readonly bits: number;
}

/** What a walk finds, and a TLB keeps. */
export interface Leaf {
  /** The last entry as the walk left it, with W, U and XD narrowed by the levels above. */
  readonly entry: number;
  readonly high: number;
  /** How many bits of the page's number are part of the offset: 0 unless it is a large page. */
  readonly largeBits: number;
  readonly isGlobal: boolean;
}

export function physicalAddress({ entry, high, largeBits }: Leaf, virtual: number): number {
  const offset = (1 << (PAGE_BITS + largeBits)) - 1;
  return addressIn(entry & ~offset, high) + (virtual & offset);
}

/**
 * One walk of the tables, a word at a time. The hardware walker, the kernel's refill and the
 * debugger all use it. It first reads, then checks the rights, and only then writes, so a walk that faults
 * changes nothing, and so does one that stops before `write`.
 */
export class Walk {
  readonly reads: TableRead[] = [];
  /** The A and D bits that this access has to set. Known once the reading is over. */
  readonly writes: TableWrite[] = [];
  written = 0;
  reading = true;
  errorCode: number | null = null;
  leaf: Leaf | undefined;

  constructor(
    private readonly format: TableFormat,
    private readonly controls: Controls,
    /** Where the first table is. Under PAE there is none if the page's PDPTE is not present. */
    readonly root: number | undefined,
    readonly page: number,
    /** FAULT_WRITE, FAULT_USER and FAULT_FETCH, as they apply. */
    private readonly access: number,
    /** The directory's entry, if the walk cache has it. It is then not read. */
    readonly cached?: TableRead,
  ) {
    if (root === undefined) this.fault(0);
  }

  get writing(): boolean {
    return this.written < this.writes.length;
  }

  /** The entry that points at the table which is read next. */
  get last(): TableRead | undefined {
    return this.reads.length > 0 ? this.reads[this.reads.length - 1] : this.cached;
  }

  read(memory: WordMemory): TableRead {
    const read = this.format.read(memory, this.root ?? 0, this.page, this.last);
    this.reads.push(read);
    const verdict = this.format.judge(memory, read, this.controls);
    if (verdict === "malformed") this.fault(FAULT_PRESENT | FAULT_RESERVED);
    else if (verdict !== "go on") this.checkRights(read, verdict === "large page");
    return read;
  }

  readAll(memory: WordMemory): this {
    while (this.reading) this.read(memory);
    return this;
  }

  /** Sets bits in the next entry that needs them, and returns that entry's address. */
  write(memory: WordMemory): number {
    const { address, bits } = this.writes[this.written++] as TableWrite;
    memory.writeWord(address, memory.readWord(address) | bits);
    return address;
  }

  private checkRights(last: TableRead, isLarge: boolean): void {
    const { access, controls, format } = this;
    if (!last.governs || !(last.value & PRESENT)) {
      this.fault(0);
      return;
    }
    let rights = (WRITABLE | USER) & (this.cached?.value ?? -1);
    let high = (last.high ?? 0) | ((this.cached?.high ?? 0) & NO_EXECUTE);
    for (const read of this.reads) {
      if (read.governs) rights &= read.value;
      high |= (read.high ?? 0) & NO_EXECUTE;
    }
    if (!permits(rights, access, controls.writeProtect, high)) {
      this.fault(FAULT_PRESENT);
      return;
    }
    const marks = access & FAULT_WRITE ? ACCESSED | DIRTY : ACCESSED;
    for (const read of this.reads) {
      const bits = (read === last ? marks : ACCESSED) & ~read.value;
      if (read.governs && bits) this.writes.push({ address: read.address, bits });
    }
    this.reading = false;
    this.leaf = {
      entry: ((last.value & ~(WRITABLE | USER)) | rights | marks) >>> 0,
      // PSE-36: a 4 MiB page's entry has the top of its address in bits 20 to 13.
      high: isLarge && !format.isPae ? (last.value >> 13) & HIGH_ADDRESS : high >>> 0,
      largeBits: isLarge ? format.largeBits : 0,
      isGlobal: controls.pge && (last.value & GLOBAL) !== 0,
    };
  }

  private fault(cause: number): void {
    this.reading = false;
    this.errorCode = this.access | cause;
  }
}
