import { PAGE_SIZE } from "../../base/page.js";
import type { Kernel } from "../kernel.js";
import type { Process } from "../process.js";
import type { Mapping } from "./frame.js";

/** An instruction can need its own page and the two that its access straddles. */
export const PAGES_PER_INSTRUCTION = 3;

/**
 * Why every program finishes. With few frames, bringing in one of an instruction's pages can evict
 * another, for ever. So an instruction that has been held up more often than it has pages gets them
 * pinned until it retires. One process has pins at a time, or two could each wait for the other's frames.
 */
export class Pins {
  /** The first of them has the pins. */
  private readonly starving = new Set<Process>();
  /** Spared while the kernel evicts pages that it does not strictly need to. */
  private shielded: Process | undefined;

  constructor(
    private readonly kernel: Kernel,
    /** How many setbacks go unaided. More pinning than this would bend the textbook's fault counts. */
    private readonly patience: number,
  ) {}

  get pinner(): Process | undefined {
    return this.starving.size === 0 ? undefined : this.starving.values().next().value;
  }

  noteSetback(process: Process): void {
    if (++process.setbacks <= this.patience || this.starving.has(process)) return;
    this.starving.add(process);
    if (this.patience === 0 || process.needs.size === 0) return;
    this.kernel.log.note("pin", process.pid, () => ({
      addresses: [...process.needs].map((page) => page * PAGE_SIZE),
    }));
  }

  noteProgress(process: Process): void {
    if (process.setbacks === 0) return;
    process.setbacks = 0;
    process.needs.clear();
    this.starving.delete(process);
  }

  /** Whether this entry has to stay present, being pinned or under `mlock`. */
  keeps({ space, page }: Mapping): boolean {
    const { pinner, shielded } = this;
    if (pinner?.space === space && pinner.needs.has(page)) return true;
    return space.locked.has(page) || (shielded?.space === space && shielded.needs.has(page));
  }

  shielding(process: Process | undefined, action: () => void): void {
    this.shielded = process;
    action();
    this.shielded = undefined;
  }
}
