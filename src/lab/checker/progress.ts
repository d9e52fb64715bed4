/** Does the instruction that faulted ever get to run? */
import { hex } from "../../base/numbers.js";
import { isPresent, USER, WRITABLE } from "../../hardware/mmu/entry.js";
import type { Process } from "../../kernel/process/process.js";
import { callerOf, Mistake, pageName } from "./mistake.js";
import type { Page } from "./records.js";
import type { Tracker } from "./tracker.js";

/** Even a policy that evicts at random, in the fewest frames, gets an instruction its three pages far sooner. */
const MAX_FAULTS_IN_A_ROW = 200;

/** An access, as far as an entry can stop it. */
export type Attempt = Readonly<{ page: Page; write: boolean; isUsers: boolean; straddles: boolean }>;

/** An access that straddles two pages needs three at once. That is one more than the handout asks for. */
export class NoRoomForThreePages extends Mistake {}

export function bitThatStops({ write, isUsers }: Attempt, entry: number): "P" | "U" | "W" | undefined {
  if (!isPresent(entry)) return "P";
  if (isUsers && !(entry & USER)) return "U";
  return write && !(entry & WRITABLE) ? "W" : undefined;
}

/** The faults that a process has taken since it last got anything done. */
interface Streak {
  faults: number;
  readonly pages: Set<Page>;
  straddles: boolean;
  /** How many times in a row the pager has returned with the access still stopped, and what it then left. */
  stoppedReturns: number;
  lastStop: Mistake | undefined;
}

export class ProgressCheck {
  private readonly streaks = new Map<Process, Streak>();

  constructor(private readonly tracker: Tracker) {}

  noteProgress(process: Process): void {
    this.streaks.delete(process);
  }

  /** Before the pager is called. */
  countFault(process: Process, attempt: Attempt): void {
    const streak = this.streaks.get(process) ?? {
      faults: 0,
      pages: new Set(),
      straddles: false,
      stoppedReturns: 0,
      lastStop: undefined,
    };
    this.streaks.set(process, streak);
    streak.pages.add(attempt.page);
    streak.straddles ||= attempt.straddles;
    streak.faults++;
    if (streak.faults > MAX_FAULTS_IN_A_ROW)
      throw streak.lastStop ?? takingTurns(attempt, this.tracker.entryOf(attempt.page), streak);
  }

  /** After it has returned. A pager may take more than one fault to mend an entry, so this is no mistake yet. */
  noteReturn(process: Process, attempt: Attempt): void {
    const streak = this.streaks.get(process);
    if (!streak) return;
    const entry = this.tracker.entryOf(attempt.page);
    const bit = bitThatStops(attempt, entry);
    // To map a page read-only, and grant W at the next fault, is a common design.
    const isOdd = bit !== undefined && (bit !== "W" || streak.stoppedReturns > 0);
    streak.stoppedReturns = bit ? streak.stoppedReturns + 1 : 0;
    streak.lastStop = isOdd ? stillStopped(attempt, entry, bit) : undefined;
  }

  /** A pager that is called again for a fault which it thinks it has mended often goes wrong in some other way. */
  causeOf(process: Process, mistake: Mistake): Mistake {
    const cause = this.streaks.get(process)?.lastStop;
    if (!cause || mistake.code === "no-progress") return mistake;
    const effect = `This came of the repeated faults, and may go away with them: ${mistake.sentences[0]}`;
    return new Mistake(cause.code, cause.at, cause.page, [...cause.sentences, effect]);
  }
}

function stillStopped({ page, write }: Attempt, entry: number, bit: "P" | "U" | "W"): Mistake {
  const meaning = {
    P: "the page is not present",
    U: "only the kernel may use it",
    W: "it may not be written",
  };
  const maker = page.setBy
    ? `${callerOf(page.setBy)} made its entry ${hex(entry)}`
    : "The pager has not written its entry";
  return new Mistake("no-progress", page.setBy?.at, page, [
    `The same ${write ? "store to" : "access to"} ${pageName(page)} faults again each time that the pager returns.`,
    `${maker}, so ${bit} = 0, which tells the MMU that ${meaning[bit]}.`,
  ]);
}

function takingTurns(attempt: Attempt, entry: number, { pages, straddles }: Streak): Mistake {
  const { page } = attempt;
  const names = [...pages].map(({ number }) => hex(number, 5)).join(" and ");
  const Kind = straddles ? NoRoomForThreePages : Mistake;
  return new Kind("no-progress", page.setBy?.at, page, [
    `One instruction has faulted ${MAX_FAULTS_IN_A_ROW} times. It needs pages ${names} at once, and bringing in one takes another away.`,
    `This time ${bitThatStops(attempt, entry)} = 0 stops it at ${pageName(page)}, whose entry ${callerOf(page.setBy)} wrote.`,
    "Look at how the victim is chosen.",
  ]);
}
