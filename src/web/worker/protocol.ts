/** What the page and the machine's worker say to each other. */
import type { Diagnostic } from "../../base/input-error.js";
import type { TrialRun } from "../pager/trial.js";
import type { Position } from "../work/link.js";
import type { Work } from "../work/work.js";
import type { Detail, Subject } from "./detail.js";
import type { Direction, Moment, Unit } from "./moves.js";
import type { Asking } from "./quiz.js";
import type { View } from "./view.js";

export const SPEEDS = ["slowest", "slow", "steady", "brisk", "quick", "fast", "full speed"] as const;

/** What a machine is to run. */
export type Job = { readonly work: Work; readonly position?: Position | undefined } | TrialRun;

export type Request =
  | { type: "load"; id: number; job: Job }
  | { type: "move"; unit: Unit; direction: Direction }
  | { type: "go"; moment: Moment }
  | { type: "ask"; asking: Asking }
  | { type: "play"; direction: Direction; until?: number }
  /** Goes to the start, and forgets the input, so that the program can be given another. */
  | { type: "restart" }
  | { type: "pause" }
  | { type: "speed"; speed: number }
  | { type: "breakpoints"; lines: readonly number[] }
  | { type: "input"; text: string | null }
  | { type: "frames"; first: number }
  | { type: "detail"; subject: Subject }
  | { type: "download"; name: string }
  /** The page has drawn the last view, and can take another. */
  | { type: "drawn" };

export interface Problem {
  readonly message: string;
  readonly diagnostics: readonly Diagnostic[];
}

/** What is known once a program has loaded, or has failed to. */
export interface Loaded {
  readonly problem: Problem | null;
  /** The settings that its header gives. */
  readonly header: Readonly<Record<string, string>>;
  /** For an ELF: its C source if that is among the files, or else its disassembly. */
  readonly listing: { readonly text: string; readonly isC: boolean } | null;
  /** Why C that is among the files is not shown. */
  readonly remark: string | null;
}

export type Reply =
  | ({ type: "loaded"; id: number } & Loaded)
  | { type: "view"; view: View }
  | { type: "failed"; message: string }
  | { type: "detail"; detail: Detail }
  | { type: "download"; name: string; bytes: Uint8Array };
