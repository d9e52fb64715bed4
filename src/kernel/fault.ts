import { pageOf } from "../base/page.js";
import { type Access, checkAccess, findRegion } from "./memory/access-check.js";
import type { AddressSpace } from "./memory/address-space.js";
import type { CopyOnWrite } from "./memory/copy-on-write.js";
import type { Frame } from "./memory/frame.js";
import type { Mappings } from "./memory/mappings.js";
import type { PageIn } from "./memory/page-in.js";
import type { FaultKind } from "./records/counters.js";

/** `address` is from CR2, and `access` from the error code. */
export type Fault = Readonly<{ space: AddressSpace; address: number; access: Access; kind: FaultKind }>;

export class FaultHandler {
  constructor(
    private readonly pageIn: PageIn,
    private readonly copyOnWrite: CopyOnWrite,
    private readonly mappings: Mappings,
  ) {}

  /** Steps 3 to 5 may sleep. The handler then starts again from step 1, and skips the work that is done. */
  handle({ space, address, access, kind }: Fault): Frame | "asleep" {
    const [{ process }, page] = [space, pageOf(address)];

    // 1. Find the region, and 2. check the access. A bad one ends here, in a signal.
    const region = findRegion(space, page);
    checkAccess(space, region, address, access);

    // 3. Get a frame, unless the page is in memory already.
    const location = this.pageIn.locate(space, region, page);
    let frame = location.frame ?? this.pageIn.getFrame(process, location);

    // 4. Fill it: with zeros, from a file, or from swap.
    if (!location.frame) this.pageIn.fill(process, frame, location, { space, page });
    if (this.pageIn.sleepIfUnfilled(process, frame)) return "asleep";

    // 5. Before a store to a private page, copy the frame if anyone else uses it.
    if (access === "write" && !region.shared)
      frame = this.copyOnWrite.makePrivate({ space, page }, frame, kind === "cow");

    // 6. Map it: point the entry at the frame.
    this.mappings.mapAndLog(space, page, frame, region);

    // 7. Restart. The instruction changed nothing, not even the PC, so returning from the trap runs it again.
    return frame;
  }
}
