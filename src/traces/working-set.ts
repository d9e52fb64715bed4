import { grown, pageIdOf } from "./pages.js";

export const MAX_WINDOW = 2 ** 24;
const MAX_SAMPLES = 1024;

/** Denning's W(t, k): how many distinct pages the last k references up to time t have touched. */
export class WorkingSet {
  /** `sizes[i]` is W((i + 1) × step, k). The step doubles as the trace grows. */
  sizes: number[] = [];
  step = 1;
  peak = 0;
  private size = 0;
  private total = 0;
  private time = 0;
  private readonly recent: Int32Array;
  /** By page: how often it occurs in the window. */
  private counts = new Int32Array(1024);

  constructor(readonly window: number) {
    this.recent = new Int32Array(window);
  }

  get mean(): number {
    return this.total / Math.max(1, this.time);
  }

  play(references: Int32Array): void {
    for (const reference of references) {
      const page = pageIdOf(reference);
      const place = this.time % this.window;
      if (page >= this.counts.length) this.counts = grown(this.counts, page + 1);
      if (this.time >= this.window) this.count(this.recent[place] as number, -1);
      this.recent[place] = page;
      this.count(page, 1);
      this.total += this.size;
      this.peak = Math.max(this.peak, this.size);
      if (++this.time % this.step === 0) this.sample();
    }
  }

  private count(page: number, change: 1 | -1): void {
    const before = this.counts[page] as number;
    this.counts[page] = before + change;
    if (before === 0 || before + change === 0) this.size += change;
  }

  private sample(): void {
    if (this.sizes.push(this.size) < MAX_SAMPLES) return;
    this.sizes = this.sizes.filter((_, index) => index % 2 === 1);
    this.step *= 2;
  }
}
