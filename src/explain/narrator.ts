/** Strings events together into stories: a heading that says when and who, and then a step on each line. */

import { grouped } from "../base/numbers.js";
import type { PagingMode } from "../hardware/modes/mode.js";
import { type EventType, type MachineEvent, threadOf } from "../kernel/records/events.js";
import { accessInWords, type Sentence, sentencesOf, whoInWords } from "./sentences.js";
import type { Style } from "./style.js";

export interface StoryLine extends Sentence {
  readonly cycle: number;
  readonly pid: number;
  readonly tid?: number | undefined;
  readonly type: EventType;
  /** A heading starts a story. Its label is empty if it is a fault or a walk, whose steps follow. */
  readonly heading: boolean;
}

/** Each of these starts a story of its own. */
const OPENERS: ReadonlySet<EventType> = new Set([
  "fork",
  "thread",
  "exec",
  "exit",
  "daemon",
  "suspend",
  "resume",
  "syscall",
  "switch",
  "kpti",
  "disk",
  "wake",
  "handler-return",
]);

/** These are about someone else, but are done by whoever's story is being told. */
const ASIDES: ReadonlySet<EventType> = new Set(["table", "drop-alias", "signal"]);

export class Narrator {
  /** Whose story the last line belonged to. */
  private teller: number | undefined;
  /** The fault that each thread is in the middle of. */
  private readonly faults = new Map<number, MachineEvent<"fault">>();

  constructor(private readonly mode: PagingMode) {}

  /** Forgets the story so far. */
  reset(): void {
    this.teller = undefined;
    this.faults.clear();
  }

  /** Something else has been said, so a story that goes on needs its heading again. */
  interrupt(): void {
    this.teller = undefined;
  }

  tell(event: MachineEvent): StoryLine[] {
    const { cycle, pid, tid, type } = event;
    const thread = threadOf(event);
    const about = { cycle, pid, ...(tid !== undefined && { tid }), type };
    const heading = (sentence: Sentence): StoryLine => ({ ...about, ...sentence, heading: true });
    const steps = sentencesOf(this.mode, event).map((sentence) => ({
      ...about,
      ...sentence,
      heading: false,
    }));
    if (steps.length === 0) return [];
    const fault = this.faults.get(thread);
    // The pager's `unmap` and `fork` are called outside any fault.
    if (event.type === "pager" && event.kind === "callback" && !fault) this.teller = undefined;
    const continues = this.teller === thread || (this.teller !== undefined && ASIDES.has(type));
    if (type === "restart" || type === "exit" || type === "handler") this.faults.delete(thread);
    if (type === "fault") this.faults.set(thread, event);
    if (!continues || OPENERS.has(type)) this.teller = thread;
    if (
      type === "restart" ||
      type === "handler" ||
      type === "walk" ||
      (OPENERS.has(type) && type !== "daemon" && type !== "suspend")
    )
      this.teller = undefined;

    if (type === "fault" || type === "walk")
      return [heading({ label: "", text: accessInWords(event) }), ...steps];
    if (OPENERS.has(type) || (!continues && !fault)) return steps.map(heading);
    return continues || !fault
      ? steps
      : [heading({ label: "", text: `back in the fault on ${accessInWords(fault)}` }), ...steps];
  }
}

const LABEL_WIDTH = 8;

function paintFor(label: string, style: Style): (text: string) => string {
  if (/^(fault|SIG|warning|finding)/.test(label)) return style.red;
  if (label === "restart" || label === "return") return style.green;
  return label === "evict" ? style.yellow : style.cyan;
}

export function formatLine(line: StoryLine, style: Style): string {
  const { cycle, pid, heading, label, text } = line;
  const paint = paintFor(label, style);
  if (!heading) return `  ${paint(label.padEnd(LABEL_WIDTH))} ${text}`;
  const when = style.dim(`cycle ${grouped(cycle)}`) + (pid ? `  ${whoInWords(line)}` : "");
  return `${when}  ${label ? `${paint(`${label}:`)} ${text}` : style.bold(text)}`;
}

/** Joins what the kernel did to the entry that it then wrote, as in "copied to frame 5, PTE[17] = …". */
export function joinsPrevious(previous: StoryLine, line: StoryLine): boolean {
  return line.type === "map" && !line.heading && !previous.heading && previous.label === "kernel";
}
