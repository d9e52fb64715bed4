/**
 * Turns code that runs often into WebAssembly, which does exactly what the interpreter would, many times
 * faster. It is an optimisation, and nothing that a guest can see.
 *
 * Hot code first becomes a small unit, within one page. Going from one unit to another is slow, so units
 * that often lead to each other are then merged.
 */
import { pageOf } from "../../../base/page.js";
import type { Op } from "../../../isa/instructions.js";
import { type DecodedFrame, type DecodedFrames, WORDS_PER_PAGE } from "../decoded-frames.js";
import { JUMPED, type LastRun, type RunEnding } from "../interpreter.js";
import { FRAME_SHIFT } from "../shortcuts.js";
import { findBlocks, indexOf, type UnitSection } from "./blocks.js";
import { writeLookUp } from "./cache-writer.js";
import { dataAccessesIn, fuelFor, instructionsIn } from "./fuel.js";
import type { TargetMachine } from "./layout.js";
import { callMeaning } from "./meanings.js";
import { mergeSections, sizeOf } from "./merging.js";
import { ENDING, NEXT_PC, REFUND } from "./shared-memory.js";
import { type Compiled, CompiledUnit } from "./unit.js";
import { writeUnit } from "./unit-writer.js";
import { moduleOf } from "./wasm.js";

/** Units are looked at for merging after this many times `hot` crossings. */
const MERGING_PERIOD = 200;
/** To compile an instruction again costs about as much as this many times `hot` crossings. */
const MERGING_COST = 0.1;
/** Only this many crossings before each merging put their units forward. They are a fair sample. */
const SAMPLED = 1000;

export class UnitCompiler {
  /** Compiling costs about as much as interpreting this many arrivals. */
  hot = 500;
  private batch = 0;
  /** The unit that ran last, if it ended at a jump and nothing else has run since. */
  private previous: CompiledUnit | undefined;
  /** How often one unit has led straight to another since the last merging, and the units that took part. */
  private crossings = 0;
  private readonly crossed = new Set<CompiledUnit>();

  constructor(
    private readonly target: TargetMachine,
    private readonly decoded: DecodedFrames,
    private readonly lastRun: LastRun,
  ) {}

  beginBatch(): void {
    this.batch++;
    this.previous = undefined;
  }

  /** The unit that has a block at the PC, whose frame is `code`. If there is none, the code may become hot. */
  unitAt(code: DecodedFrame): CompiledUnit | undefined {
    const { cpu } = this.target;
    const { previous } = this;
    this.previous = undefined;
    const unit = code.entrances?.[indexOf(cpu.pc)] as CompiledUnit | undefined;
    if (unit === undefined) {
      if (this.lastRun.ending === JUMPED) this.countArrival(code);
      return undefined;
    }
    if (unit.checkedInBatch !== this.batch && !this.check(unit)) return undefined;
    if (previous !== undefined && previous !== unit) this.countCrossing(previous, unit);
    return unit;
  }

  /** Runs whole blocks from the PC, and reports as the interpreter does. The fetches are already noted in the TLB. */
  run(unit: CompiledUnit, budget: number): number {
    const { lastRun } = this;
    const { cpu, shortcuts, shared } = this.target;
    const { report } = shared;
    const fuel = unit.run(cpu.pc | 0, fuelFor(budget), shortcuts.tlb.time + budget);
    const refund = report[REFUND] as number;
    const cost = fuelFor(budget) - fuel - refund;
    cpu.pc = (report[NEXT_PC] as number) >>> 0;
    lastRun.shortcutsTaken = dataAccessesIn(cost);
    lastRun.ending = report[ENDING] as RunEnding;
    if (lastRun.ending === JUMPED) this.previous = unit;
    return instructionsIn(cost);
  }

  private check(unit: CompiledUnit): boolean {
    const isCurrent = unit.isCurrent(this.decoded.byFrame);
    if (isCurrent) unit.checkedInBatch = this.batch;
    else unit.discard();
    return isCurrent;
  }

  private countArrival(code: DecodedFrame): void {
    const { cpu, fetchShortcuts } = this.target;
    const index = indexOf(cpu.pc);
    code.arrivals ??= new Uint16Array(WORDS_PER_PAGE);
    const arrivals = (code.arrivals[index] as number) + 1;
    code.arrivals[index] = arrivals;
    if (arrivals % this.hot !== 0) return;
    const blocks = findBlocks(code, index);
    const page = pageOf(cpu.pc);
    const frame = (fetchShortcuts.byPage[page] as number) >>> FRAME_SHIFT;
    if (blocks.length > 0) this.compile([{ page, frame, code, blocks }]);
  }

  private countCrossing(from: CompiledUnit, to: CompiledUnit): void {
    from.crossings++;
    to.crossings++;
    this.crossings++;
    const untilMerging = this.hot * MERGING_PERIOD - this.crossings;
    if (untilMerging < SAMPLED) this.crossed.add(from).add(to);
    if (untilMerging <= 0) this.merge();
  }

  /** A unit joins in once its crossings have cost as much as that will. So merging never takes most of the time. */
  private merge(): void {
    const busiestFirst = [...this.crossed]
      .filter((unit) => unit.crossings >= this.hot * MERGING_COST * sizeOf(unit.sections))
      .filter((unit) => unit.isCurrent(this.decoded.byFrame))
      .sort((a, b) => b.crossings - a.crossings);
    const { sections, merged } = mergeSections(busiestFirst);
    if (merged > 1) this.compile(sections);
    for (const unit of busiestFirst) unit.crossings = 0;
    this.crossed.clear();
    this.crossings = 0;
    this.previous = undefined;
  }

  private compile(sections: readonly UnitSection[]): void {
    const { cpu, shared, fastCaches } = this.target;
    const helpers = fastCaches?.caches.levels.map((cache) => writeLookUp(fastCaches, cache)) ?? [];
    const module = new WebAssembly.Module(moduleOf(writeUnit(this.target, sections), helpers));
    const host = {
      memory: shared.memory,
      call: (op: Op, a: number, b: number) => callMeaning(cpu, op, a, b),
    };
    const { run } = new WebAssembly.Instance(module, { host }).exports;
    new CompiledUnit(run as Compiled, sections).openEntrances();
  }
}
