import type { Access } from "../../spaces/access-check.js";
import type { AddressSpace } from "../../spaces/address-space.js";
import { isHuge, type Region } from "../../spaces/regions.js";
import { PageIn, type PageLocation } from "../page-in.js";
import { ZeroPage } from "./frames.js";
import type { HugePages } from "./huge-pages.js";

/** Knows two more places where a page may be: in a huge frame that has no entry yet, and in the zero page. */
export class PageInWithFramesApart extends PageIn {
  constructor(
    private readonly hugePages: HugePages | undefined,
    private readonly zeroPage: ZeroPage | undefined,
    ...parts: ConstructorParameters<typeof PageIn>
  ) {
    super(...parts);
  }

  override locate(space: AddressSpace, region: Region, page: number, access?: Access): PageLocation {
    const location = super.locate(space, region, page);
    // The zero page is as good as no frame to a store, which needs one of its own.
    if (location.frame instanceof ZeroPage && access === "write") return { ...location, frame: undefined };
    if (location.frame || location.block !== 0 || location.source) return location;
    if (isHuge(region)) return { ...location, frame: this.hugePages?.filledAt(space, page) };

    // The page has never been written, so a read of it needs no frame of its own.
    const isOnlyRead = access !== undefined && access !== "write" && !space.argumentPages.has(page);
    return isOnlyRead ? { ...location, frame: this.zeroPage } : location;
  }
}
