import type { FrameOrSlot, PagerCall } from "./records.js";

/** The frames, or the swap slots, and which of them the pager has taken. */
export class Pool {
  /** By number. It has only those that the pager has ever named. */
  readonly places = new Map<number, FrameOrSlot>();
  /** How many are taken, the most that ever were, and how many different ones have been. */
  taken = 0;
  peak = 0;
  everTaken = 0;
  private readonly freed: FrameOrSlot[] = [];

  constructor(
    readonly firstNumber: number,
    readonly count: number,
    private readonly create: (number: number) => FrameOrSlot,
  ) {}

  at(number: number): FrameOrSlot {
    const place = this.places.get(number) ?? this.create(number);
    this.places.set(number, place);
    return place;
  }

  allTaken(): FrameOrSlot[] {
    return [...this.places.values()].filter(({ isTaken }) => isTaken).sort((a, b) => a.number - b.number);
  }

  /** The one that was freed last, or else a new one. */
  take(call: PagerCall): FrameOrSlot | undefined {
    if (this.taken === this.count) return undefined;
    const place = this.freed.pop() ?? this.at(this.firstNumber + this.everTaken++);
    place.isTaken = true;
    place.takenBy = call;
    this.taken++;
    this.peak = Math.max(this.peak, this.taken);
    return place;
  }

  free(place: FrameOrSlot, call: PagerCall): void {
    place.isTaken = false;
    place.freedBy = call;
    this.taken--;
    this.freed.push(place);
  }
}
