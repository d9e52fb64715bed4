import { match } from "ts-pattern";
import type { Machine } from "../../hardware/machine.js";
import { PAE, TWO_LEVEL } from "../../hardware/mmu/table-formats.js";
import type { Scheduler } from "../process/scheduler.js";
import type { EventLog } from "../records/events.js";
import type { KernelOptions } from "../records/options.js";
import { FlatTables } from "../tables/flat.js";
import { InvertedTables } from "../tables/inverted.js";
import type { PageTables } from "../tables/page-tables.js";
import { TlbControl } from "../tables/tlb-control.js";
import { TwoLevelTables } from "../tables/two-level.js";
import { AddressSpaces } from "./address-space.js";
import { Allocator } from "./allocator.js";
import { CopyOnWrite } from "./copy-on-write.js";
import { FileStore } from "./file-store.js";
import type { Mapping } from "./frame.js";
import { FrameTable } from "./frame-table.js";
import type { Hooks } from "./hooks.js";
import { HugePages } from "./huge-pages.js";
import { Mappings } from "./mappings.js";
import { PageCache } from "./page-cache.js";
import { PageIn } from "./page-in.js";
import { PageOut } from "./page-out.js";
import { PageableTables } from "./pageable-tables.js";
import { PAGES_PER_INSTRUCTION, Pins } from "./pins.js";
import { Ranges } from "./ranges.js";
import { Replacement } from "./replacement.js";
import { Swap } from "./swap.js";

export type Memory = ReturnType<typeof buildMemory>;

/** A higher layer names the parts of this one that it uses, and can reach no others. */
export type MemoryParts<Names extends keyof Memory> = Pick<Memory, Names>;

/** Builds the parts of this layer, lowest first. */
export function buildMemory(machine: Machine, options: KernelOptions, scheduler: Scheduler, log: EventLog) {
  const [{ ram, disk, mmu }, limit] = [machine, options.tableFrames];
  const hooks: Hooks = {};
  const spaces = new AddressSpaces();
  const files = new FileStore(disk, options.storePages);
  const swap = new Swap(disk, options.swapPages);
  const frames = new FrameTable(options.frames, disk, swap, hooks);
  // opt looks only at later instructions, so the present one's pages are pinned at once.
  const pins = new Pins(log, options.policy.needsFuture ? 0 : PAGES_PER_INSTRUCTION);
  // These two are called later, when the parts below exist.
  const invalidate: TlbControl["invalidate"] = (space, page) => tlb.invalidate(space, page);
  const detach = (mapping: Mapping, frame: number): void => mappings.detach(mapping, frames.at(frame));
  const format = options.table === "pae" ? PAE : TWO_LEVEL;
  const tables: PageTables = match(options)
    .with({ table: "flat" }, () => new FlatTables(ram))
    .with({ table: "inverted" }, () => new InvertedTables(ram, options.anchors, log, invalidate))
    .with({ tableFrames: Infinity }, () => new TwoLevelTables(ram, format, log, invalidate))
    .otherwise(
      () =>
        new PageableTables(limit, machine, scheduler, spaces, swap, pins, format, log, invalidate, detach),
    );
  const tlb: TlbControl = new TlbControl(mmu, options.asidTags);
  const mappings: Mappings = new Mappings(tables, tlb, frames, swap, log, hooks);
  const pageOut = new PageOut(machine, scheduler, frames, mappings, swap, files, log);
  const replacement = new Replacement(options, machine, frames, mappings, pageOut, pins, spaces, swap);
  const allocator = new Allocator(scheduler, frames, swap, pageOut, replacement, pins, hooks);
  const pageIn = new PageIn(machine, scheduler, tables, frames, swap, allocator, log, hooks);
  const copyOnWrite = new CopyOnWrite(machine, frames, allocator, pageOut, pins, log);
  const cache = new PageCache(machine, spaces, frames, swap, files, mappings, pageOut);
  const hugePages =
    options.hugePages > 0 && tables instanceof TwoLevelTables
      ? new HugePages(options, machine, tables, tlb, log)
      : undefined;
  const ranges = new Ranges(tables, tlb, frames, swap, mappings, cache, hugePages, hooks);
  // biome-ignore format: the parts
  return {
    hooks, spaces, files, swap, frames, pins, tables, tlb, mappings, pageOut, replacement, allocator,
    pageIn, copyOnWrite, cache, hugePages, ranges,
  };
}
