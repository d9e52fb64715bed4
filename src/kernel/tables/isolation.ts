import type { Machine } from "../../hardware/machine.js";
import type { EventLog } from "../records/events.js";

/**
 * `--kpti`. On Linux, user code then runs on tables that leave the kernel out, so CR3 is loaded on each way
 * between the two. Here the same tables are loaded again, which costs the TLB just as much.
 */
export class Isolation {
  /** An interrupt that comes while the kernel runs or waits finds the kernel's tables loaded already. */
  private side: "kernel" | "user" = "user";

  constructor(
    private readonly machine: Machine,
    private readonly log: EventLog,
  ) {}

  crossTo(side: "kernel" | "user", pid: number): void {
    const { mmu, clock, chargedUntil } = this.machine;
    if (side === this.side) return;
    this.side = side;
    mmu.loadCr3(mmu.cr3, mmu.asid);
    // The way in comes before the trap's cycles, which are charged already.
    const cyclesAgo = side === "kernel" ? chargedUntil - clock.now : 0;
    this.log.note("kpti", pid, () => ({ to: side, flushed: !mmu.options.tagged }), cyclesAgo);
  }
}
