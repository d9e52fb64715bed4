/** Where a region's pages come from, when they are not simply zeros. */
import { pagesFor } from "../../base/page.js";
import type { Program } from "../records/options.js";
import type { PagedSpace } from "../tables/page-tables.js";

/** Numbered pages that are found by number, and not through any one process's entries. */
abstract class NumberedPages {
  /** Its part of the page cache: the frame of each page that is in memory. */
  readonly frames = new Map<number, number>();
  /** Where each page is on the disk. A page with no block is all zeros. */
  readonly blocks = new Map<number, number>();
  /** The address spaces that map any of it. */
  readonly mappedBy = new Set<PagedSpace>();
  /** How many names and open files lead to it. With none of those and no mapping, it is freed. */
  references = 0;
  /** In bytes. A mapped page past the end gives SIGBUS. */
  size = 0;
  /** Whether the run has created or altered it. */
  changed = false;
  /** Only `statx` looks at these. Every process is root, so the mode forbids nothing. */
  mode = 0o644;
  inode = 0;

  constructor(public name: string) {}

  get pages(): number {
    return pagesFor(this.size);
  }
}

/** From MAP_SHARED | MAP_ANONYMOUS, `shm_open` or `shmget`: like a file whose blocks are swap slots. */
export class SharedMemory extends NumberedPages {
  readonly kind = "shared";
  /** For `shmctl`: the pid that made it. */
  creator = 0;

  static ofSize(name: string, size: number): SharedMemory {
    return Object.assign(new SharedMemory(name), { size });
  }
}

export class File extends NumberedPages {
  readonly kind = "file";
  /** The pages that have been evicted at some time, so that a fault on one counts as a refault. */
  readonly evicted = new Set<number>();
  /**
   * Present while the file is known to be a program. A page that cannot be mapped straight from the
   * file, such as one that ends in zeros, is in `partialPages`, under its virtual page number.
   */
  image: { readonly program: Program; readonly partialPages: File } | undefined;
  isCompiledProgram = false;
  /** For `partialPages`: which page of the executable each one comes from. */
  origins: ReadonlyMap<number, number> | undefined;
}

export type PageSource = File | SharedMemory;
