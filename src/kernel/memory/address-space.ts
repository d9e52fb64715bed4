import { PAGE_SIZE, pageOf } from "../../base/page.js";
import type { File } from "../files/file.js";
import type { Program } from "../options.js";
import { Regions } from "./regions.js";

/** What the top of the stack holds before the program has touched it. It is frozen. */
export interface InitialStack {
  readonly pointer: number;
  /** From the start of the page that `pointer` is in. */
  readonly bytes: Uint8Array;
}

/** One process's view of memory. Its entries are in simulated RAM: see `PageTables`. */
export class AddressSpace {
  regions = new Regions();
  /** The pages whose entries are not zero: an index, so that nobody has to scan a million of them. */
  readonly pages = new Set<number>();
  /** The pages under `mlock`. */
  readonly locked = new Set<number>();
  /** When each page was last seen in use, in the process's instructions. Only load control keeps it. */
  readonly lastUse = new Map<number, number>();
  heapStart = 0;
  /** The end of the heap. */
  break = 0;

  constructor(
    readonly pid: number,
    readonly program: Program,
    readonly programFile: File,
    readonly initialStack: InitialStack,
  ) {}

  /** What the page starts with, if it is one of those that hold argv. */
  argumentsOn(page: number): Uint8Array | undefined {
    const offset = (page - pageOf(this.initialStack.pointer)) * PAGE_SIZE;
    if (offset < 0 || this.regions.at(page)?.name !== "stack") return undefined;
    return this.initialStack.bytes.subarray(offset, offset + PAGE_SIZE);
  }

  /** A copy, in order, so the entries may be changed while it is walked. */
  pagesIn(first: number, end: number): number[] {
    if (end - first < this.pages.size) {
      return Array.from({ length: end - first }, (_, index) => first + index).filter((page) =>
        this.pages.has(page),
      );
    }
    return [...this.pages].filter((page) => page >= first && page < end).sort((a, b) => a - b);
  }
}
