/**
 * Writes a unit, which is sections from any number of pages, as one function:
 *
 *     block "unit"
 *       loop "pages"
 *         block "section"
 *           if the PC is in the first section's page: that section
 *           if it is in the second's: …
 *           leave the unit
 *         note the section's fetches in the TLB, and go round again unless it has stopped
 *     report
 *
 * So a call or a return between those pages costs a few comparisons.
 */
import { PAGE_BITS, PAGE_SIZE } from "../../../base/page.js";
import { FRAME_SHIFT } from "../shortcuts.js";
import { BlockWriter } from "./block-writer.js";
import type { Block, UnitSection } from "./blocks.js";
import { ACCESS_SHIFT, DATA_MASK } from "./fuel.js";
import {
  countUses,
  LOCAL,
  LOCAL_TYPES,
  PARAMETER_TYPES,
  stampOffsetIn,
  type TargetMachine,
  timeAt,
} from "./layout.js";
import { ENDING, NEXT_PC, REFUND } from "./shared-memory.js";
// biome-ignore format: one import
import {
  apply, block, branch, type Code, F64, f64, get, I32, i32, load, loop, set, store, TYPE, type WasmFunction, when,
} from "./wasm.js";

export function writeUnit(target: TargetMachine, sections: readonly UnitSection[]): WasmFunction {
  const pageOfPc = apply(I32.shrU, get(LOCAL.pc), i32(PAGE_BITS));
  const choices = sections.map((section) =>
    when(
      apply(I32.eq, pageOfPc, i32(section.page)),
      checkMapping(target, section),
      writeSection(target, section),
    ),
  );
  const pages = loop(
    "pages",
    set(LOCAL.fuelOnArrival, get(LOCAL.fuel)),
    block("section", choices, branch("unit")),
    noteFetches(target),
    when(apply(I32.eqz, get(LOCAL.refund)), branch("pages")),
  );
  const report = (place: number, local: number): Code =>
    store(I32.store, target.shared.report.byteOffset, i32(4 * place), get(local));
  const body = [
    block("unit", pages),
    report(NEXT_PC, LOCAL.pc),
    report(REFUND, LOCAL.refund),
    report(ENDING, LOCAL.ending),
    get(LOCAL.fuel),
  ];
  return { parameters: PARAMETER_TYPES, results: [TYPE.i32], locals: LOCAL_TYPES, body };
}

/** The page must have a shortcut for fetches, to the frame that the code was read from. */
function checkMapping({ fetchShortcuts }: TargetMachine, { page, frame }: UnitSection): Code {
  const mayFetch = load(I32.load8U, fetchShortcuts.mayFetch.byteOffset + page);
  const shortcut = get(LOCAL.shortcut);
  return [
    when(apply(I32.eqz, mayFetch), branch("unit")),
    set(LOCAL.shortcut, load(I32.load, fetchShortcuts.byPage.byteOffset + 4 * page)),
    when(apply(I32.ne, apply(I32.shrU, shortcut, i32(FRAME_SHIFT)), i32(frame)), branch("unit")),
    set(LOCAL.codeSlot, stampOffsetIn(shortcut)),
  ];
}

/**
 * WebAssembly has no goto. A jump forward leaves the scope that ends where its target begins, and any
 * other jump goes round through the search:
 *
 *     loop "search" { "before 9" { "before 4" { the search } the block at word 4 } the block at word 9 }
 */
function writeSection(target: TargetMachine, section: UnitSection): Code {
  let code = search(section.page, section.blocks);
  for (const each of section.blocks)
    code = [block(`before ${each.first}`, code), new BlockWriter(target, section, each).write()];
  return loop("search", code);
}

/** A binary search for the block at the PC. Many hosts predict a jump through a table badly. */
function search(page: number, blocks: readonly Block[]): Code {
  const half = blocks.length >> 1;
  const { first } = blocks[half] as Block;
  const address = i32(page * PAGE_SIZE + 4 * first);
  if (half === 0)
    return [when(apply(I32.eq, get(LOCAL.pc), address), branch(`before ${first}`)), branch("section")];
  const isBelow = apply(I32.ltU, get(LOCAL.pc), address);
  return [when(isBelow, search(page, blocks.slice(0, half))), search(page, blocks.slice(half))];
}

/** As `Shortcuts.noteFetches`. If the section ran nothing, the unit has no block for the PC, or has stopped at once. */
function noteFetches(target: TargetMachine): Code {
  const { fetchShortcuts } = target;
  const stamps = fetchShortcuts.tlb.lastUsed.byteOffset;
  const slot = get(LOCAL.codeSlot);
  const fuelLeft = apply(I32.add, get(LOCAL.fuel), get(LOCAL.refund));
  const cost = apply(I32.sub, get(LOCAL.fuelOnArrival), fuelLeft);
  const fetches = apply(
    I32.sub,
    apply(I32.shrU, cost, i32(ACCESS_SHIFT)),
    apply(I32.and, cost, i32(DATA_MASK)),
  );
  const stamp = apply(F64.sub, timeAt(fuelLeft), f64(0.5));
  return [
    when(apply(I32.eqz, cost), branch("unit")),
    when(apply(F64.lt, load(F64.load, stamps, slot), stamp), store(F64.store, stamps, slot, stamp)),
    countUses(target, fetchShortcuts, slot, fetches),
  ];
}
