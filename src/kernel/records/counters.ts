export const FAULT_KINDS = ["zeroFill", "file", "swapIn", "cow", "minor", "table", "fatal"] as const;
export type FaultKind = (typeof FAULT_KINDS)[number];

export function noFaults(): Record<FaultKind, number> {
  return { zeroFill: 0, file: 0, swapIn: 0, cow: 0, minor: 0, table: 0, fatal: 0 };
}

export class Counters {
  readonly faults = noFaults();
  /** Faults that had to read back a page which had been evicted. */
  refaults = 0;
  evictions = 0;
  /** Evictions that had to write the page first. */
  writeBacks = 0;
  /** Pages that have been read from swap, and written to it. */
  swappedIn = 0;
  swappedOut = 0;
  pageCopies = 0;
  systemCalls = 0;
  /** How often a program has asked for the time. */
  clockReads = 0;
  contextSwitches = 0;
  tlbRefills = 0;
  tableEvictions = 0;
  outOfMemoryKills = 0;
  readonly daemon = { runs: 0, freed: 0, cleaned: 0 };
  readonly prepage = { pages: 0, used: 0, wasted: 0 };
  readonly loadControl = { suspensions: 0, resumptions: 0 };
  /** Where the victims came from, when frames are shared out among processes. */
  readonly allocation = { ownVictims: 0, othersVictims: 0 };

  countSwapTransfer(isWrite: boolean): void {
    if (isWrite) this.swappedOut++;
    else this.swappedIn++;
  }
}
