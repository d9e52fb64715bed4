/**
 * Calls that break no rule in themselves, and are nearly always slips. If a finding follows, it starts with the slip
 * in plain words, and not with whatever that led to.
 */
import { grouped } from "../../base/numbers.js";
import { callerOf, Mistake, pageName } from "./mistake.js";
import type { FrameOrSlot, Page, PagerCall, Suspicion } from "./records.js";

export class Suspicions {
  private latest: Suspicion | undefined;
  /** The last copy of a frame that had been evicted. Its harm can come much later. */
  private oddCopy: Suspicion | undefined;

  /** `page` is the one that the pager was called about. */
  noteFree(call: PagerCall, kind: FrameOrSlot["kind"], number: unknown, page: Page | undefined): void {
    const slot = page?.lastSlot;
    const own = kind === "frame" ? page?.frame : slot;
    const other = kind === "frame" ? slot : page?.frame;
    if (!page || !other || other.number !== number || own?.number === number) return;
    const sentence = `${callerOf(call)} gave back ${kind} ${number}, but ${number} is the number of the ${other.kind} of ${pageName(page)}, and not of its ${kind}.`;
    this.latest = { turn: call.turn, call, sentence };
  }

  noteCopy(call: PagerCall, from: FrameOrSlot, to: FrameOrSlot, page: Page | undefined): void {
    if (from !== to && from.isTaken) return;
    const deed =
      from === to ? `copied frame ${from.number} onto itself` : `copied frame ${from.number}, which was free`;
    const sentence = `${callerOf(call)} ${deed}, at cycle ${grouped(call.cycle)}: the pager had evicted the very frame that it was about to copy.`;
    this.latest = { turn: call.turn, call, sentence };
    this.oddCopy = this.latest;
    to.oddCopy = this.latest;
    if (page?.lastSlot) page.lastSlot.oddCopy = this.latest;
  }

  /** `fork` is what the pager's language calls it. */
  noteIdleFork(turn: number, fork: string, page: Page, child: number): void {
    const sentence = `${fork} returned without writing any entry for ${pageName(page)}, so pid ${child} has none, and the parent's is as it was.`;
    this.latest = { turn, call: undefined, sentence };
  }

  explain(mistake: Mistake, turn: number): Mistake {
    const { code, at, page, sentences, history } = mistake;
    const { latest, oddCopy } = this;
    if (code === "no-progress") return mistake;
    // A pager that has crashed is best told where.
    const hasOwnLine = code === "crash" || code === "timeout";
    if (latest?.turn === turn) {
      const blamed = hasOwnLine ? at : (latest.call?.at ?? at);
      return new Mistake(code, blamed, page, [latest.sentence, ...sentences], history);
    }
    if (!oddCopy || code === "leak" || code === "stale-tlb") return mistake;
    return new Mistake(code, at, page, [...sentences, `This may be the cause: ${oddCopy.sentence}`], history);
  }
}
