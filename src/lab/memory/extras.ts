import type { Scheduler } from "../../kernel/process/scheduler.js";
import { fail } from "../../kernel/records/abi.js";
import type { AddressSpace } from "../../kernel/spaces/address-space.js";
import type { Extras } from "../../kernel/spaces/memory.js";

/** A pager has no callback for these. Each is skipped or refused, with one warning. */
export class PagerExtras implements Extras {
  readonly hugePages = undefined;

  constructor(private readonly scheduler: Scheduler) {}

  lock(space: AddressSpace): boolean {
    this.skip(space, "mlock");
    return true;
  }

  canMove(): boolean {
    return fail("ENOMEM", "mremap cannot move pages under a pager");
  }

  /** `canMove` has refused. */
  move(): void {}

  readEarly(space: AddressSpace): void {
    this.skip(space, "MADV_WILLNEED");
  }

  pageOut(space: AddressSpace): void {
    this.skip(space, "MADV_PAGEOUT");
  }

  /** There is no page cache to drop them from. */
  dropUnmapped(): void {}

  private skip({ process }: AddressSpace, name: string): void {
    this.scheduler.warnOnce(process, `a pager cannot be asked for ${name}, so it is skipped`);
  }
}
