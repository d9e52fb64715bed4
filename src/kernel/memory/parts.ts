import { HashedMode } from "../../hardware/modes/hashed.js";
import type { TreeMode } from "../../hardware/modes/tree.js";
import type { KernelParts } from "../spaces/memory.js";
import { InvertedTables } from "../tables/inverted.js";
import type { PageTables } from "../tables/page-tables.js";
import { RememberingTables } from "../tables/remembering.js";
import { Allocator } from "./allocator.js";
import { HugePages } from "./apart/huge-pages.js";
import { CopyOnWrite } from "./copy-on-write.js";
import { FaultPreparation } from "./fault-preparation.js";
import { FrameTable } from "./frame-table.js";
import type { Hooks } from "./hooks.js";
import { Mappings } from "./mappings.js";
import { PageCache } from "./page-cache.js";
import { PageIn } from "./page-in.js";
import { PageOut } from "./page-out.js";
import { type PageableParts, PageableTables } from "./pageable-tables.js";
import { PAGES_PER_INSTRUCTION, Pins } from "./pins.js";
import { Replacement } from "./replacement.js";
import { Swap } from "./swap.js";

export type MemoryParts = ReturnType<typeof buildParts>;

/** Builds the parts of this layer, lowest first. */
export function buildParts(kernel: KernelParts) {
  const { machine, options, log, scheduler, spaces, files, tlb } = kernel;
  const hooks: Hooks = {};
  const swap = new Swap(machine.disk, options.swapPages);
  const frames = new FrameTable(options.frames, machine.disk, swap, hooks);
  if (options.zeroPage) frames.addZeroPage(machine.ram.userFrames - 1);
  // opt looks only at later instructions, so the present one's pages are pinned at once.
  const pins = new Pins(spaces, log, options.policy.needsFuture ? 0 : PAGES_PER_INSTRUCTION);
  // Tables that are paged out need `Mappings`, which needs the tables. This is called only once both exist.
  const detach: PageableParts["detach"] = (mapping, frame) => mappings.detach(mapping, frames.at(frame));
  const tables = buildTables(kernel, { machine, scheduler, spaces, swap, pins, detach });
  const mappings: Mappings = new Mappings(tables, tlb, frames, swap, log, hooks);
  const pageOut = new PageOut(machine, scheduler, frames, mappings, swap, files, log);
  const replacement = new Replacement(options, machine, frames, mappings, pageOut, pins, spaces, swap);
  const allocator = new Allocator(scheduler, frames, swap, pageOut, replacement, pins, hooks);
  const hugeSize = 2 ** (machine.mmu.mode.directory?.shift ?? 0);
  const hugePages =
    options.hugePages > 0 ? new HugePages(options.hugePages, hugeSize, frames, mappings, tlb) : undefined;
  const pageIn = new PageIn(machine, scheduler, tables, frames, swap, allocator, hugePages, log, hooks);
  const copyOnWrite = new CopyOnWrite(machine, tables, frames, mappings, log);
  const preparation = new FaultPreparation(machine, tables, swap, pageOut, pins, hugePages, log, hooks);
  const cache = new PageCache(
    machine,
    spaces,
    files,
    frames,
    swap,
    mappings,
    allocator,
    pageIn,
    pageOut,
    pins,
    hooks,
  );
  // biome-ignore format: the parts above
  return {
    machine, spaces, hooks, swap, frames, pins, tables, mappings, pageOut, replacement, allocator, hugePages, pageIn,
    copyOnWrite, preparation, cache,
  };
}

function buildTables({ machine, options, tlb, log }: KernelParts, parts: PageableParts): PageTables {
  const { mode } = machine.mmu;
  if (mode instanceof HashedMode) return new InvertedTables(machine.ram, mode, tlb, log);
  if (options.tableFrames === Infinity) return new RememberingTables(machine.ram, mode as TreeMode, tlb, log);
  return new PageableTables(options.tableFrames, mode as TreeMode, tlb, log, parts);
}
