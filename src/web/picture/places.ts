/** The names of the things that are drawn. A page flies from one to another, and a lesson or a finding points at them. */
export const PLACES = {
  page: (pid: number, page: number): string => `page 0x${page.toString(16)} of pid ${pid}`,
  /** The pages of a region that have no entry. */
  promise: (pid: number, region: string): string => `${region} promised to pid ${pid}`,
  frame: (frame: number): string => `frame ${frame}`,
  slot: (slot: number): string => `slot ${slot}`,
  filePage: (file: string, index: number): string => `page ${index} of ${file}`,
  tlbEntry: (page: number): string => `page 0x${page.toString(16)} in the TLB`,
  tlbSet: (set: number): string => `set ${set} of the TLB`,
  tlbCounts: "counts of the TLB",
  /** Each entry that the walk in the drawing has read. */
  entryRead: "entry that was read",
  ledger: "where the cycles went",
  file: (name: string): string => `file ${name}`,
  setting: (key: string): string => `setting ${key}`,
};

export interface Pointer {
  readonly place: string;
  /** The names of some of its bits. If it has none of them, the whole place is meant. */
  readonly bits?: readonly string[];
}
