import { counted } from "../../../base/numbers.js";
import type { StoryLine } from "../../../explain/narrator.js";
import type { MachineEvent } from "../../../kernel/records/events.js";

/** The events that are told on their own, and so end a run of folded faults. */
const INTERRUPTIONS: readonly string[] = [
  "fault",
  "fork",
  "exec",
  "exit",
  "thread",
  "signal",
  "handler",
  "handler-return",
  "suspend",
  "resume",
  "warning",
];

/** Folds the faults that a C library takes on its own pages into one line, for each line of the program that calls it. */
export class Housekeeping {
  private readonly toldPlaces = new Set<string>();
  /** The faults so far of the line that is being folded. */
  private waiting: { readonly first: MachineEvent<"fault">; count: number } | undefined;
  /** Those of lines that had been told already. */
  private untold = 0;

  constructor(private readonly tell: (line: StoryLine) => void) {}

  /** Hears every event. Says whether it is a fault that is folded. */
  folds(event: MachineEvent): boolean {
    const isFolded = event.type === "fault" && event.housekeeping === true && event.kind !== "fatal";
    if (!isFolded) {
      if (INTERRUPTIONS.includes(event.type)) this.flush();
      return false;
    }
    if (this.waiting?.first.place === event.place) {
      this.waiting.count++;
    } else if (this.toldPlaces.has(event.place)) {
      this.untold++;
    } else {
      this.flush();
      this.toldPlaces.add(event.place);
      this.waiting = { first: event, count: 1 };
    }
    return true;
  }

  flush(): void {
    if (!this.waiting) return;
    const { first, count } = this.waiting;
    const { cycle, pid, tid, place, instruction, called } = first;
    this.waiting = undefined;
    const text = `${place}  ${instruction}  ${counted(count, "fault")} on its own pages, in ${called}`;
    this.tell({ cycle, pid, tid, type: "fault", heading: true, label: "library", text });
  }

  /** Gives what is left to say. */
  stop(): string | undefined {
    this.flush();
    const { untold } = this;
    this.untold = 0;
    if (untold === 0) return undefined;
    return `… and the library took ${counted(untold, "more fault")} at those lines; --watch faults tells them all`;
  }
}
