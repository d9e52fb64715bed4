/** A mistake of the pager's, and the names that its message uses. */
import { grouped, hex } from "../../base/numbers.js";
import { printable, quote } from "../../base/text.js";
import type { FindingCode } from "../../system/foreign-memory.js";
import type { PagerLine } from "../source.js";
import {
  FilePage,
  type FrameOrSlot,
  type Holder,
  type Page,
  type PagerCall,
  type Version,
} from "./records.js";

/** Thrown by a check. `Turns` makes a finding of it. */
export class Mistake {
  constructor(
    readonly code: FindingCode,
    /** The line to blame. */
    readonly at: PagerLine | undefined,
    readonly page: Pick<Page, "space" | "number"> | undefined,
    /** They say what happened, why it matters and where to look, but not what to write. */
    readonly sentences: readonly string[],
    /** How the page, frame or slot came to be so: see `History`. */
    readonly history: readonly string[] = [],
  ) {}
}

/** "pager.ts:41" */
export function lineName(at: PagerLine | undefined): string {
  return at ? `${printable(at.file)}:${at.line}` : "the pager";
}

export function callerOf(call: PagerCall | undefined): string {
  return lineName(call?.at);
}

/** ", at cycle 88,410," for a call of an earlier turn, and otherwise nothing. */
export function ifEarlier(call: PagerCall | undefined, turn: number): string {
  return call && call.turn < turn ? ` at cycle ${grouped(call.cycle)}` : "";
}

export function pageName({ space, number }: Pick<Page, "space" | "number">): string {
  return `page ${hex(number, 5)} of pid ${space.pid}`;
}

export function filePageName({ source, index }: Pick<FilePage, "source" | "index">): string {
  if (source.kind === "shared") return `page ${index} of shared memory`;
  const isProgram = source.image !== undefined || source.origins !== undefined;
  return `page ${source.origins?.get(index) ?? index} of ${isProgram ? "the program" : quote(source.name)}`;
}

export function holderName(holder: Holder): string {
  return holder instanceof FilePage ? filePageName(holder) : pageName(holder);
}

export function historyOf(holder: Holder): string[] {
  return holder.history.inWords(holderName(holder));
}

export function copyName(copy: FrameOrSlot | FilePage): string {
  return copy instanceof FilePage ? "the file" : `${copy.kind} ${copy.number}`;
}

/** Whose bytes these are, for someone who wanted `wanted`'s. */
export function versionName({ origin }: Version, wanted?: Holder): string {
  if (origin === "zeros") return "zeros";
  if (origin === "junk") return "bytes that belong to no page";
  if (origin === wanted) return "an older version of that page";
  if (!(origin instanceof FilePage)) return `what was stored to ${pageName(origin)}`;
  const isNamesake =
    wanted instanceof FilePage && wanted.source !== origin.source && origin.source.kind === "shared";
  return isNamesake ? `page ${origin.index} of some other shared memory` : filePageName(origin);
}

export function latestOf(calls: readonly (PagerCall | undefined)[]): PagerCall | undefined {
  return calls.filter((call) => call !== undefined).sort((a, b) => b.order - a.order)[0];
}
