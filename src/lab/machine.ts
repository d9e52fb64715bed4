// What a pager is given, and what it gives back. A page is a page's number: its address, shifted right by 12.

export interface Region {
  readonly writable: boolean;
  /** Whether stores reach the file, and every other process that maps it. Shared memory always has a file. */
  readonly shared: boolean;
  /** 0 for memory that starts as zeros. Otherwise it is a number for the file, of which this is page `index`. */
  readonly file: number;
  readonly index: number;
}

export interface Machine {
  /** How many frames there are. They count from 0. */
  frameCount(): number;
  regionOf(pid: number, page: number): Region;

  /** The IA32 entry in RAM. It is never negative. With P = 0, the other bits are the pager's. */
  getPte(pid: number, page: number): number;
  /** Writes the entry, which may have either sign, and does nothing else. */
  setPte(pid: number, page: number, entry: number): void;
  /** Drops the page from the TLBs. */
  invlpg(pid: number, page: number): void;

  /** Undefined when none is free. A frame keeps its old bytes, and starts with some that are not zero. */
  allocFrame(): number | undefined;
  freeFrame(frame: number): void;
  /** Slots count from 1. When swap is full, the run ends. */
  allocSlot(): number;
  freeSlot(slot: number): void;

  zeroFrame(frame: number): void;
  copyFrame(from: number, to: number): void;

  // The disk has finished when these return.
  readSlot(slot: number, frame: number): void;
  writeSlot(slot: number, frame: number): void;
  readFile(file: number, index: number, frame: number): void;
  writeFile(file: number, index: number, frame: number): void;
}

export interface Pager {
  /** An access that the page's region allows has faulted. When this returns, the instruction runs again. */
  fault(pid: number, page: number, write: boolean): void;
  /** The page, whose entry is not 0, is leaving the address space. Afterwards the entry must be 0. */
  unmap?(pid: number, page: number): void;
  /** For each of the parent's pages whose entry is not 0. The child has the regions, and no entries. */
  fork?(parent: number, child: number, page: number): void;
}
