import { pagesFor } from "../../base/page.js";
import { PageSource } from "../memory/frame.js";
import type { Program } from "../options.js";
import type { Process } from "../process.js";

/** Held for a whole system call, so that one `write` is never split by another, however often it sleeps. */
export interface Lockable {
  lockedBy: Process | undefined;
}

/** An executable's pages that cannot be mapped straight from it, such as one that ends in zeros. */
export interface Image {
  readonly program: Program;
  /** Its pages are numbered as they are in memory. */
  readonly oddPages: File;
}

export class File extends PageSource implements Lockable {
  readonly kind = "file";
  size = 0;
  /** Whether the run has created or altered it. */
  changed = false;
  lockedBy: Process | undefined;
  /** The pages that have been evicted at some time, so that a fault on one counts as a refault. */
  readonly evicted = new Set<number>();
  /** Present while the file is known to be a program. */
  image: Image | undefined;
  /** For an image's odd pages: which page of the executable each one mostly is. */
  origins: ReadonlyMap<number, number> | undefined;

  constructor(readonly name: string) {
    super();
  }

  get pages(): number {
    return pagesFor(this.size);
  }

  pageNumber(index: number): number {
    return this.origins?.get(index) ?? index;
  }
}

/** What a descriptor refers to. After a fork, parent and child share it, offset and all. */
export type OpenFile =
  | { readonly kind: "stdin" | "stdout" | "stderr" }
  | {
      readonly kind: "file";
      readonly file: File;
      readonly readable: boolean;
      readonly writable: boolean;
      readonly append: boolean;
      offset: number;
    };
