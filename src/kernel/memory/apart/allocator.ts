import type { Asleep } from "../../process/scheduler.js";
import { Allocator } from "../allocator.js";
import type { Frame, Mapping } from "../frame.js";
import { HugeFrame } from "./frames.js";
import { type HugePages, isInHugePage } from "./huge-pages.js";

/** Under --huge-pages: a huge page's frame comes from their own pool, and any other from `Allocator`. */
export class AllocatorWithHugePages extends Allocator {
  constructor(
    private readonly hugePages: HugePages,
    ...parts: ConstructorParameters<typeof Allocator>
  ) {
    super(...parts);
  }

  override frameForPage(mapping: Mapping): Frame | Asleep {
    return isInHugePage(mapping) ? this.hugePages.frameFor(mapping) : super.frameForPage(mapping);
  }

  /** With no huge page free, only the one that reserved the page gets this far. Any other writer has had SIGBUS. */
  override mustTakeOver(writer: Mapping, frame: Frame): boolean {
    return frame instanceof HugeFrame ? this.hugePages.free === 0 : super.mustTakeOver(writer, frame);
  }

  override takeOver(writer: Mapping, frame: Frame): void {
    if (frame instanceof HugeFrame) this.hugePages.takeOver(writer);
    else super.takeOver(writer, frame);
  }
}
