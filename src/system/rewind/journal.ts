import type { MachineEvent } from "../../kernel/records/events.js";

const KEPT = 20_000;

/** Each checkpoint has so many of the latest events, so they are there however a moment was reached. */
export const EVENTS_ALWAYS_KEPT = 1000;

interface SavedJournal {
  readonly count: number;
  readonly latest: readonly MachineEvent[];
}

/** The latest events, which a rewind takes back with everything else. */
export class Journal {
  /** How many there have ever been. */
  count = 0;
  private events: MachineEvent[] = [];
  private readonly retiredAt = new WeakMap<MachineEvent, number>();

  constructor(private readonly cpu: { readonly retired: number }) {}

  readonly hear = (event: MachineEvent): void => {
    this.count++;
    this.retiredAt.set(event, this.cpu.retired);
    if (this.events.push(event) > 2 * KEPT) this.events = this.events.slice(-KEPT);
  };

  /** Those from number `first` on, as far as they are still kept. */
  since(first: number): MachineEvent[] {
    return this.events.slice(Math.max(0, this.events.length - (this.count - first)));
  }

  /** How many have happened by that cycle. The kernel acts at once, so the last few may lie ahead. */
  countAt(cycle: number): number {
    return this.count - (this.events.length - 1 - this.events.findLastIndex((event) => event.cycle <= cycle));
  }

  /** How many instructions have retired since the event. */
  instructionsSince(event: MachineEvent): number {
    return this.cpu.retired - (this.retiredAt.get(event) ?? this.cpu.retired);
  }

  save(): SavedJournal {
    return { count: this.count, latest: this.events.slice(-EVENTS_ALWAYS_KEPT) };
  }

  restore({ count, latest }: SavedJournal): void {
    const stillTrue = count > this.count ? 0 : this.events.length - (this.count - count);
    if (stillTrue > latest.length) this.events.length = stillTrue;
    else this.events = [...latest];
    this.count = count;
  }
}
