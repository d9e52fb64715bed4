/** The last few things that happened to a page, a frame or a slot. A leak or a loss is noticed long after its cause. */
import { grouped, hex } from "../../base/numbers.js";
import { printable } from "../../base/text.js";
import type { PagerLine } from "../source.js";

const STEPS_KEPT = 7;

/** Numbers, and not words: a run has a million steps, and only a few are ever told. */
type Subject = Readonly<{ pid: number; page: number }>;
export type Deed =
  | Readonly<{ did: "take" | "free"; kind: "frame" | "slot"; number: number }>
  | Readonly<{ did: "zero" | "read file" | "write file"; frame: number }>
  | Readonly<{ did: "read slot" | "write slot"; frame: number; slot: number }>
  | Readonly<{ did: "copy"; from: number; frame: number }>
  | (Subject & Readonly<{ did: "map"; frame: number; isWritable: boolean }>)
  | (Subject & Readonly<{ did: "make absent"; entry: number }>)
  | (Subject & Readonly<{ did: "clear D" | "store" | "unmap" }>)
  | (Subject & Readonly<{ did: "fork"; parent: number }>);

export interface HistoryStep {
  readonly cycle: number;
  /** The pager's line. What the program or the kernel did has none. */
  readonly at: PagerLine | undefined;
  readonly deed: Deed;
}

export class History {
  steps: HistoryStep[] = [];

  add(step: HistoryStep): void {
    // A page that is stored to again and again would push all else out.
    if (step.deed.did === "store" && this.steps.at(-1)?.deed.did === "store") this.steps.pop();
    if (this.steps.length === STEPS_KEPT) this.steps.shift();
    this.steps.push(step);
  }

  /** A heading, and then a sentence for each step. */
  inWords(name: string): string[] {
    if (this.steps.length === 0) return [];
    return [`The last steps of ${name}:`, ...this.steps.map(stepInWords)];
  }
}

function stepInWords({ cycle, at, deed }: HistoryStep): string {
  const when = `${deed.did === "store" ? "By" : "At"} cycle ${grouped(cycle)}`;
  const pager = at ? `${printable(at.file)}:${at.line}` : "the pager";
  return `${when}, ${deedInWords(deed, pager)}.`;
}

function deedInWords(deed: Deed, pager: string): string {
  const page = "page" in deed ? `page ${hex(deed.page, 5)} of pid ${deed.pid}` : "";
  switch (deed.did) {
    case "take":
      return `${pager} took ${deed.kind} ${deed.number}`;
    case "free":
      return `${pager} freed ${deed.kind} ${deed.number}`;
    case "zero":
      return `${pager} zeroed frame ${deed.frame}`;
    case "read file":
      return `${pager} read a page of a file into frame ${deed.frame}`;
    case "write file":
      return `${pager} wrote frame ${deed.frame} to the file`;
    case "read slot":
      return `${pager} read slot ${deed.slot} into frame ${deed.frame}`;
    case "write slot":
      return `${pager} wrote frame ${deed.frame} to slot ${deed.slot}`;
    case "copy":
      return `${pager} copied frame ${deed.from} to frame ${deed.frame}`;
    case "map":
      return `${pager} pointed ${page} at frame ${deed.frame}, with W = ${Number(deed.isWritable)}`;
    case "make absent":
      return `${pager} set the entry of ${page} to ${deed.entry === 0 ? "0" : `${hex(deed.entry)}, which is not present`}`;
    case "clear D":
      return `${pager} cleared D for ${page}`;
    case "store":
      return `the program had stored to ${page}`;
    case "unmap":
      return `the kernel told the pager to unmap ${page}`;
    case "fork":
      return `pid ${deed.parent} forked, and ${page} began with the same bytes`;
  }
}
