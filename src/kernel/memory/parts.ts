import { HashedMode } from "../../hardware/modes/hashed.js";
import type { TreeMode } from "../../hardware/modes/tree.js";
import type { KernelParts } from "../spaces/memory.js";
import { InvertedTables } from "../tables/inverted.js";
import type { PageTables } from "../tables/page-tables.js";
import { RememberingTables } from "../tables/remembering.js";
import { Allocator } from "./allocator.js";
import { AllocatorWithHugePages } from "./apart/allocator.js";
import { FrameTableWithFramesApart, ZeroPage } from "./apart/frames.js";
import { HugePages } from "./apart/huge-pages.js";
import { PageInWithFramesApart } from "./apart/page-in.js";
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
  const hasFramesApart = options.zeroPage || options.hugePages > 0;
  const frames = new (hasFramesApart ? FrameTableWithFramesApart : FrameTable)(
    options.frames,
    machine.disk,
    swap,
    hooks,
  );
  // opt looks only at later instructions, so the present one's pages are pinned at once.
  const pins = new Pins(spaces, log, options.policy.needsFuture ? 0 : PAGES_PER_INSTRUCTION);
  // Tables that are paged out need `Mappings`, which needs the tables. This is called only once both exist.
  const detach: PageableParts["detach"] = (mapping, frame) => mappings.detach(mapping, frames.at(frame));
  const tables = buildTables(kernel, { machine, scheduler, spaces, swap, pins, detach });
  const mappings: Mappings = new Mappings(tables, tlb, frames, swap, log);
  const pageOut = new PageOut(machine, scheduler, frames, mappings, swap, files, log);
  const replacement = new Replacement(options, machine, frames, mappings, pageOut, pins, spaces, swap);
  const { hugePages, zeroPage } = buildFramesApart(kernel, frames, mappings);
  const allocatorParts = [scheduler, frames, swap, pageOut, replacement, pins, hooks] as const;
  const allocator = hugePages
    ? new AllocatorWithHugePages(hugePages, ...allocatorParts)
    : new Allocator(...allocatorParts);
  const pageInParts = [machine, scheduler, tables, frames, swap, allocator, log, hooks] as const;
  const pageIn = hasFramesApart
    ? new PageInWithFramesApart(hugePages, zeroPage, ...pageInParts)
    : new PageIn(...pageInParts);
  const copyOnWrite = new CopyOnWrite(machine, tables, frames, mappings, allocator, log);
  const preparation = new FaultPreparation(
    machine,
    tables,
    frames,
    swap,
    pageOut,
    pins,
    hugePages,
    log,
    hooks,
  );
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
    machine, spaces, hooks, swap, frames, pins, tables, mappings, pageOut, replacement, allocator, hugePages, zeroPage,
    pageIn, copyOnWrite, preparation, cache,
  };
}

function buildFramesApart({ machine, options, tlb }: KernelParts, frames: FrameTable, mappings: Mappings) {
  if (!(frames instanceof FrameTableWithFramesApart)) return { hugePages: undefined, zeroPage: undefined };
  const hugeSize = 2 ** (machine.mmu.mode.directory?.shift ?? 0);
  return {
    hugePages:
      options.hugePages > 0 ? new HugePages(options.hugePages, hugeSize, frames, mappings, tlb) : undefined,
    zeroPage: options.zeroPage ? frames.addApart(new ZeroPage(machine.ram.userFrames - 1)) : undefined,
  };
}

function buildTables({ machine, options, tlb, log }: KernelParts, parts: PageableParts): PageTables {
  const { mode } = machine.mmu;
  if (mode instanceof HashedMode) return new InvertedTables(machine.ram, mode, tlb, log);
  if (options.tableFrames === Infinity) return new RememberingTables(machine.ram, mode as TreeMode, tlb, log);
  return new PageableTables(options.tableFrames, mode as TreeMode, tlb, log, parts);
}
