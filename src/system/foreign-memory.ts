/** What the checker of a student's pager reports. docs/lab.md says what each code means. */

export type FindingCode =
  | "stale-tlb"
  | "lost-data"
  | "wrong-data"
  | "shared-write"
  | "wrong-rights"
  | "freed-in-use"
  | "leak"
  | "no-progress"
  | "over-par"
  | "bad-argument"
  | "crash"
  | "timeout";

export interface PagerLine {
  readonly file: string;
  readonly line: number;
}

export interface Finding {
  readonly code: FindingCode;
  /** What happened, why it matters, and where to look. */
  readonly sentences: readonly string[];
  /** Each of these is null where it is not known, or does not apply. */
  readonly file: string | null;
  readonly line: number | null;
  readonly cycle: number;
  readonly pid: number | null;
  readonly address: number | null;
}
