import { ACCESSED, DIRTY, FAULT_PRESENT, FAULT_WRITE, PRESENT, permits, USER, WRITABLE } from "./entry.js";
import type { TableFormat, TableRead, WordMemory } from "./table-formats.js";

export interface TableWrite {
  readonly address: number;
  /** A, D or both. */
  readonly bits: number;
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
  /** What the TLB should hold. */
  entry = 0;
  private last: TableRead | undefined;

  /** `access` is FAULT_WRITE and FAULT_USER as they apply. */
  constructor(
    private readonly format: TableFormat,
    readonly root: number,
    readonly page: number,
    private readonly access: number,
    private readonly writeProtect: boolean,
  ) {}

  get writing(): boolean {
    return this.written < this.writes.length;
  }

  read(memory: WordMemory): TableRead {
    const read = this.format.read(memory, this.root, this.page, this.last);
    this.reads.push(read);
    this.last = read;
    if (this.format.endsAt(memory, read)) this.checkRights(read);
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

  private checkRights(last: TableRead): void {
    this.reading = false;
    if (!last.governs || !(last.value & PRESENT)) {
      this.errorCode = this.access;
      return;
    }
    let rights = WRITABLE | USER;
    for (const read of this.reads) if (read.governs) rights &= read.value;
    if (!permits(rights, this.access, this.writeProtect)) {
      this.errorCode = this.access | FAULT_PRESENT;
      return;
    }
    const marks = this.access & FAULT_WRITE ? ACCESSED | DIRTY : ACCESSED;
    for (const read of this.reads) {
      const bits = (read === last ? marks : ACCESSED) & ~read.value;
      if (read.governs && bits) this.writes.push({ address: read.address, bits });
    }
    this.entry = ((last.value & ~(WRITABLE | USER)) | rights | marks) >>> 0;
  }
}
