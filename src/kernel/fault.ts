import type { CopyOnWrite } from "./memory/copy-on-write.js";
import type { Detour, FaultPreparation } from "./memory/fault-preparation.js";
import type { Frame } from "./memory/frame.js";
import type { Mappings } from "./memory/mappings.js";
import type { PageIn } from "./memory/page-in.js";
import { ASLEEP, type Asleep } from "./process/scheduler.js";
import type { EventLog } from "./records/events.js";
import { checkAccess, growStackIfNeeded } from "./spaces/access-check.js";
import type { Fault } from "./spaces/memory.js";
import { pageToMap } from "./spaces/regions.js";

/**
 * The page-fault handler. The MMU found an entry with P = 0, or one that forbids the access, and the CPU trapped.
 *
 * A step that has to wait, for the disk or for a frame, puts the process to sleep and returns ASLEEP. So
 * does `handle`, and another process runs. When this one is woken, `handle` is called again. It starts from
 * the top, and each step that was finished finds its work done.
 */
export class FaultHandler {
  constructor(
    private readonly preparation: FaultPreparation,
    private readonly pageIn: PageIn,
    private readonly copyOnWrite: CopyOnWrite,
    private readonly mappings: Mappings,
    private readonly log: EventLog,
  ) {}

  /** Returns the frame that the page is now mapped to. */
  handle(fault: Fault): Frame | Asleep | Detour {
    const { space, address, access } = fault;
    const { process } = space;

    // 1. Find the region that has the address, and check that it allows the access. If not, this throws,
    //    and the process gets a signal. So from here on, the program is right and the entry has to change.
    const region = checkAccess(space, address, access);

    // 2. An access just under the stack makes the stack grow.
    growStackIfNeeded(space, region, this.log);

    // 3. Find the page. It is in a frame already, or on the disk, or has never been touched.
    const page = pageToMap(region, address);
    const location = this.pageIn.locate(space, region, page, access);

    // Count the fault. There is a detour only if the page's table is in swap itself, under --table-frames.
    const detour = this.preparation.countAndCheckTable(fault, region, location);
    if (detour) return detour;

    // 4. If it is in no frame, get one. Fill it with zeros, or start to read it from a file or from swap.
    let frame = location.frame ?? this.pageIn.bringIn({ space, page }, location);
    if (frame === ASLEEP) return ASLEEP;

    // 5. Sleep until the disk has finished filling the frame.
    if (this.pageIn.waitUntilFilled(process, frame) === ASLEEP) return ASLEEP;

    // 6. Before a store to a private page, copy the frame if anyone else uses it.
    if (access === "write" && !region.shared) {
      frame = this.copyOnWrite.makePrivate({ space, page }, frame, fault.kind === "cow");
      if (frame === ASLEEP) return ASLEEP;
    }

    // 7. Point the entry at the frame. It gets W if the region is writable and the frame need not be copied.
    this.mappings.mapAndLog(space, page, frame, region);

    // 8. Restart. The instruction changed nothing, not even the PC, so returning from the trap runs it again.
    return frame;
  }
}
