import { PAGE_SIZE, pageOf } from "../../base/page.js";
import { Unsaved } from "../../base/snapshot.js";
import type { Caches } from "../caches/caches.js";
import type { Clock } from "../clock.js";
import { ACCESS_BITS, type Cpu } from "../cpu/cpu.js";
import { addressOf } from "../cpu/execute.js";
import type { Mmu } from "../mmu/mmu.js";
import { NestedMmu } from "../mmu/nested.js";
import { MISS, type Tlb } from "../mmu/tlb.js";
import type { Probes } from "../probes.js";
import type { Ram } from "../ram.js";
import type { Activities } from "../timing.js";
import { indexOf } from "./compiler/blocks.js";
import { UnitCompiler } from "./compiler/compiler.js";
import { MAX_BUDGET } from "./compiler/fuel.js";
import { shareMemory } from "./compiler/shared-memory.js";
import { type DecodedFrame, DecodedFrames } from "./decoded-frames.js";
import { FastCaches } from "./fast-caches.js";
import { FastWalker } from "./fast-walker.js";
import { FrameUses } from "./frame-uses.js";
import { BLOCKED, Interpreter, isInOnePiece, JUMPED, LastRun, pieceSize, SPENT } from "./interpreter.js";
import { ShortcutMaker } from "./shortcut-maker.js";
import { FRAME_SHIFT, MAY_LOAD, MAY_STORE, Shortcuts, slotIn } from "./shortcuts.js";

const EFFORT_PER_WALK = 2;
const NO_FRAME = -1;

interface MachineParts {
  readonly cpu: Cpu;
  readonly mmu: Mmu;
  readonly ram: Ram;
  readonly caches: Caches | undefined;
  readonly clock: Clock;
  readonly activities: Activities;
  readonly probes: Probes;
}

/**
 * Runs whole instructions without the state machines, and pays for them in bulk. It leaves the machine exactly
 * as stepping would, and stops in front of whatever it cannot do. What it keeps between batches is only a cache.
 */
export class FastPath extends Unsaved {
  private readonly cpu: Cpu;
  private readonly mmu: Mmu;
  private readonly clock: Clock;
  private readonly activities: Activities;
  private readonly probes: Probes;
  private readonly fastCaches: FastCaches | undefined;
  private readonly decoded: DecodedFrames;
  private readonly lastRun = new LastRun();
  private readonly interpreter: Interpreter;
  /** Undefined on a host that cannot run WebAssembly. */
  private readonly compiler: UnitCompiler | undefined;
  private readonly maker: ShortcutMaker;
  private readonly walker: FastWalker;
  private readonly uses: FrameUses;
  /** For loads and stores. With no instruction TLB, fetches use the same ones. */
  private readonly shortcuts: Shortcuts;
  private readonly fetchTlb: Tlb;
  private readonly fetchShortcuts: Shortcuts;
  /** Whether a miss is only a walk by the hardware, with nothing else to look in. */
  private readonly hasPlainWalks: boolean;
  /** How many more fetches, loads and stores this batch may make. */
  private budget = 0;
  /** The most cycles that each of those is reckoned to take. */
  private cyclesEach = 0;
  private mayTakeMisses = false;
  private hearsEach = false;
  /** The frame that `codeAtPc` found last in this batch, and its code. */
  private frame = NO_FRAME;
  private code: DecodedFrame | undefined;

  constructor({ cpu, mmu, ram, caches, clock, activities, probes }: MachineParts) {
    super();
    const fastCaches = caches && new FastCaches(caches);
    const shortcuts = new Shortcuts(mmu.tlb);
    const fetchShortcuts = mmu.itlb ? new Shortcuts(mmu.itlb) : shortcuts;
    const allShortcuts = [...new Set([shortcuts, fetchShortcuts])];
    const shared = shareMemory(cpu, ram, allShortcuts, fastCaches);
    this.cpu = cpu;
    this.mmu = mmu;
    this.clock = clock;
    this.activities = activities;
    this.probes = probes;
    this.fastCaches = fastCaches;
    this.shortcuts = shortcuts;
    this.fetchShortcuts = fetchShortcuts;
    this.fetchTlb = fetchShortcuts.tlb;
    this.decoded = new DecodedFrames(ram);
    this.interpreter = new Interpreter(cpu, shortcuts, fastCaches, this.lastRun);
    this.compiler =
      shared &&
      new UnitCompiler({ cpu, fastCaches, shortcuts, fetchShortcuts, shared }, this.decoded, this.lastRun);
    this.maker = new ShortcutMaker(mmu, ram, this.decoded, probes);
    this.uses = new FrameUses(cpu, mmu.tlb, allShortcuts);
    this.walker = new FastWalker(cpu, mmu, ram, shortcuts, this.maker, this.uses);
    const hasMoreToLookIn = Boolean(mmu.tlb2 || mmu.walkCache || caches) || mmu instanceof NestedMmu;
    this.hasPlainWalks = !mmu.options.softwareWalker && !hasMoreToLookIn;
  }

  /** For when someone begins to watch a page or a frame. */
  forgetShortcuts(): void {
    this.shortcuts.forgetAll();
    this.fetchShortcuts.forgetAll();
  }

  /**
   * Runs one batch. False if the next instruction has to be stepped. The last one before an
   * interrupt or a limit always is, so that the MMU's registers show it.
   */
  run(untilCycle: number, untilRetired: number): boolean {
    const { clock, cpu, mmu, probes, fetchTlb, fastCaches } = this;
    const { tlb } = mmu;
    const { lookup, access, execute } = this.activities;
    const { counter, retired, accesses } = cpu;
    const hearsEach = counter?.hears === "each";
    this.hearsEach = hearsEach;
    const cycles = Math.min(clock.nextAlarm, untilCycle) - clock.now - 1;
    this.cyclesEach = execute.cycles + lookup.cycles + (fastCaches?.dearestHit(access) ?? access.cycles);
    const budget = Math.min(
      Math.floor((fastCaches?.beginBatch(cycles) ?? cycles) / this.cyclesEach),
      untilRetired - retired - 1,
      MAX_BUDGET,
    );
    if (budget <= 0) return false;
    this.budget = budget | 0;
    this.compiler?.beginBatch();
    this.frame = NO_FRAME;
    this.walker.beginBatch();
    this.mayTakeMisses = tlb.shape.ways > 0 && !probes.seesWalks();
    // On one clock, the stamps of the two TLBs can be put in order.
    this.uses.since = tlb.time = Math.max(tlb.time, fetchTlb.time);
    const isBlocked = this.runBatch();
    fetchTlb.time = tlb.time;
    if (cpu.retired === retired) return false;
    this.uses.tell();
    this.pay(cpu.retired - retired, cpu.accesses - accesses);
    probes.effort +=
      1 +
      EFFORT_PER_WALK * (this.walker.walks + this.walker.secondHits) +
      ((cpu.retired - retired) >> (hearsEach ? 0 : 3));
    return !isBlocked;
  }

  /** Says whether it ended before its budget did. */
  private runBatch(): boolean {
    const { lastRun } = this;
    let mayRunCompiled = true;
    for (;;) {
      const code = this.codeAtPc();
      if (code === undefined) return true;
      if (!mayRunCompiled || !this.runCompiled(code)) {
        const count = this.runInterpreted(code);
        if (lastRun.ending === SPENT && count === 0) return false;
      }
      mayRunCompiled = true;
      if (lastRun.ending !== BLOCKED) continue;
      const outcome = this.unblock();
      if (outcome === "must step") return true;
      // Compiled code asks for a whole group of accesses at once, and the interpreter for one at a time.
      mayRunCompiled = outcome !== "had a shortcut";
    }
  }

  /** Undefined if the next fetch has to be stepped. */
  private codeAtPc(): DecodedFrame | undefined {
    const { cpu } = this;
    const page = pageOf(cpu.pc);
    if (cpu.pc & 3 || (this.fetchShortcuts.mayFetch[page] === 0 && !this.allowFetch(page))) return undefined;
    const frame = this.codeShortcut() >>> FRAME_SHIFT;
    if (frame === this.frame) return this.code;
    this.code = this.decoded.byFrame.get(frame);
    if (this.code === undefined) return this.beginDecoding(frame);
    this.frame = frame;
    return this.code;
  }

  private beginDecoding(frame: number): DecodedFrame | undefined {
    this.decoded.add(frame);
    this.frame = NO_FRAME;
    // A shortcut may allow stores into this frame, and those would not drop the decoded instructions.
    this.shortcuts.forgetAll();
    return this.codeAtPc();
  }

  private codeShortcut(): number {
    return this.fetchShortcuts.byPage[pageOf(this.cpu.pc)] as number;
  }

  /** False if it is the interpreter's turn: there is no compiled code here, or no budget for a whole block. */
  private runCompiled(code: DecodedFrame): boolean {
    const { compiler } = this;
    if (compiler === undefined || this.hearsEach) return false;
    const unit = compiler.unitAt(code);
    if (unit === undefined) return false;
    const count = compiler.run(unit, this.budget);
    this.retire(count);
    return count > 0 || this.lastRun.ending === BLOCKED;
  }

  private runInterpreted(code: DecodedFrame): number {
    const { cpu, hearsEach } = this;
    const shortcut = this.codeShortcut();
    const budget = hearsEach ? Math.min(this.accessesOfNext(code), this.budget) : this.budget;
    const count = this.interpreter.run(code, (shortcut >>> FRAME_SHIFT) * PAGE_SIZE, budget);
    if (count === 0) return 0;
    this.retire(count);
    this.fetchShortcuts.noteFetches(slotIn(shortcut), count, this.mmu.tlb.time);
    if (hearsEach) {
      cpu.counter?.noteAccess(shortcut >>> FRAME_SHIFT);
      if (this.lastRun.shortcutsTaken > 0) cpu.counter?.noteAccess(this.lastRun.lastShortcut >>> FRAME_SHIFT);
    }
    return count;
  }

  private accessesOfNext(code: DecodedFrame): number {
    return code.at(indexOf(this.cpu.pc)).size > 0 ? 2 : 1;
  }

  private allowFetch(page: number): boolean {
    const { fetchTlb, fetchShortcuts } = this;
    const slot = fetchTlb.find(this.mmu.asid, page);
    if (slot === MISS || !this.maker.tryToAdd(fetchShortcuts, slot, page, ACCESS_BITS.fetch)) return false;
    fetchShortcuts.mayFetch[page] = 1;
    return true;
  }

  /** Tries to give a shortcut to the load or store that has blocked the run. If it does, that instruction runs next. */
  private unblock(): "has a shortcut now" | "had a shortcut" | "must step" {
    const { cpu, mmu } = this;
    const instruction = this.codeAtPc()?.at(indexOf(cpu.pc));
    if (instruction === undefined || instruction.size === 0) return "must step";
    const virtual = addressOf(instruction, cpu.registers) | 0;
    if (!isInOnePiece(instruction, virtual, pieceSize(this.fastCaches))) return "must step";
    const page = pageOf(virtual);
    const right = instruction.writes ? MAY_STORE : MAY_LOAD;
    if ((this.shortcuts.byPage[page] as number) & right) return "had a shortcut";
    const slot = mmu.tlb.find(mmu.asid, page);
    const isAdded = slot === MISS && this.tryToRepeatMiss(page, right);
    return isAdded || this.tryToAdd(page, instruction.writes, slot) ? "has a shortcut now" : "must step";
  }

  private tryToRepeatMiss(page: number, right: number): boolean {
    return (
      this.mayTakeMisses &&
      this.hasPlainWalks &&
      this.spendOnWalk(this.walker.repeat(page, right, slotIn(this.codeShortcut()), this.budget))
    );
  }

  private tryToAdd(page: number, writes: boolean, slot: number): boolean {
    const access = writes ? ACCESS_BITS.store : ACCESS_BITS.load;
    if (slot !== MISS && this.maker.tryToAdd(this.shortcuts, slot, page, access)) return true;
    if (!this.mayTakeMisses) return false;
    if (!this.hasPlainWalks) return slot === MISS && this.tryInSecondLevel(page, access);
    return this.spendOnWalk(this.walker.take(page, access, slot, slotIn(this.codeShortcut()), this.budget));
  }

  /** The lookup is made ahead of the instruction, so only if that is sure to finish in this batch. */
  private tryInSecondLevel(page: number, access: number): boolean {
    const { tlb2 } = this.mmu;
    const cost = 1 + Math.floor(this.activities.lookup2.cycles / this.cyclesEach);
    const canPay = this.budget >= cost + 2 && (this.fastCaches?.canPayForInstruction ?? true);
    if (!tlb2 || !canPay) return false;
    const isTaken = this.walker.takeFromSecondLevel(tlb2, page, access, slotIn(this.codeShortcut()));
    return isTaken && this.spendOnWalk(cost);
  }

  /** False if there was no walk. */
  private spendOnWalk(cost: number): boolean {
    this.budget -= cost;
    // Code that often goes on from a walk deserves compiling, as a jump's target does.
    this.lastRun.ending = JUMPED;
    return cost > 0;
  }

  private retire(count: number): void {
    const { cpu } = this;
    const accesses = count + this.lastRun.shortcutsTaken;
    cpu.retired += count;
    cpu.accesses += accesses;
    this.mmu.tlb.time += accesses;
    this.budget -= accesses;
  }

  private pay(instructions: number, accesses: number): void {
    const { clock, mmu } = this;
    const { walks, misses, tableReads, tableWrites, secondHits } = this.walker;
    const { lookup, lookup2, access, execute, "read-pte": read, "write-ad": write } = this.activities;
    this.fetchTlb.hits += instructions;
    mmu.tlb.hits += accesses - instructions - misses;
    mmu.tlb.misses += misses;
    mmu.walks += walks;
    mmu.tableReads += tableReads;
    clock.spend(read, tableReads * read.cycles);
    clock.spend(write, tableWrites * write.cycles);
    clock.spend(execute, instructions * execute.cycles);
    clock.spend(lookup, accesses * lookup.cycles);
    if (secondHits > 0) clock.spend(lookup2, secondHits * lookup2.cycles);
    const throughCaches = this.fastCaches?.endBatch(access, instructions, accesses - instructions);
    clock.spend(access, throughCaches ?? accesses * access.cycles);
  }
}
