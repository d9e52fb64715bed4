import { hex } from "../../base/numbers.js";
import { PAGE_SIZE, pageOf } from "../../base/page.js";
import { ENTRY_BYTES } from "../../hardware/mmu/entry.js";
import { KERNEL_FIRST_PAGE } from "../../hardware/mmu/table-formats.js";
import { type PagedSpace, PageTables } from "./page-tables.js";

const TABLE_FRAMES = (2 ** 20 * ENTRY_BYTES) / PAGE_SIZE;

/** An entry for every page there could be: one read for a walk, and 4 MiB for each process. */
export class FlatTables extends PageTables {
  create(space: PagedSpace): void {
    space.root = this.takeFrames(TABLE_FRAMES) * PAGE_SIZE;
    this.store(space, KERNEL_FIRST_PAGE, this.kernelEntry);
  }

  destroy(space: PagedSpace): void {
    this.returnFrames(pageOf(space.root), TABLE_FRAMES);
  }

  read(space: PagedSpace, page: number): number {
    return this.ram.readWord(space.root + page * ENTRY_BYTES);
  }

  entryName(_space: PagedSpace, page: number): string {
    return `PTE[${hex(page, 5)}]`;
  }

  protected store(space: PagedSpace, page: number, entry: number): void {
    this.ram.writeWord(space.root + page * ENTRY_BYTES, entry);
  }
}
