import type { MachineEvent } from "../../kernel/records/events.js";

const KEPT = 20_000;

/** The latest events, which a rewind takes back with everything else. */
export class Journal {
  /** How many there have ever been. */
  count = 0;
  private events: MachineEvent[] = [];

  readonly hear = (event: MachineEvent): void => {
    this.count++;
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

  save(): number {
    return this.count;
  }

  restore(count: number): void {
    this.events.length = count > this.count ? 0 : Math.max(0, this.events.length - (this.count - count));
    this.count = count;
  }
}
