import { OFFSET_MASK, PAGE_SIZE, pageOf } from "../../base/page.js";
import { Unsaved } from "../../base/snapshot.js";
import type { Clock } from "../clock.js";
import { ACCESS_BITS, type Cpu } from "../cpu/cpu.js";
import type { DecodedFrame } from "../cpu/decoded.js";
import { BLOCKED, interpret, isInOnePiece, JUMPED, SPENT, UNTRANSLATED } from "../cpu/interpreter.js";
import type { Mmu } from "../mmu/mmu.js";
import { MISS, type Tlb } from "../mmu/tlb.js";
import type { Probes } from "../probes.js";
import type { Ram } from "../ram.js";
import type { Activities } from "../timing.js";
import { Compiler } from "./compiler.js";
import { FrameUses } from "./frame-uses.js";
import { KnownWalks } from "./known-walks.js";
import { ShortcutMaker } from "./shortcut-maker.js";
import { FRAME_SHIFT, Shortcuts, slotIn } from "./shortcuts.js";

/** In accesses. The host gets a turn between batches. */
const MAX_BATCH = 2 ** 18;
const EFFORT_PER_MISS = 2;

/**
 * Runs whole instructions without the state machines, and pays for them in bulk. It leaves the machine exactly
 * as stepping would, and stops in front of whatever it cannot do. What it keeps between batches is only a cache.
 */
export class FastPath extends Unsaved {
  private readonly compiler: Compiler;
  private readonly maker: ShortcutMaker;
  private readonly walks: KnownWalks;
  private readonly uses: FrameUses;
  private readonly fetchTlb: Tlb;
  private readonly fetchShortcuts: Shortcuts;
  /** Whether a miss is only a walk by the hardware, with nothing else to look in. */
  private readonly hasPlainWalks: boolean;
  /** How many more fetches, loads and stores this batch may make. */
  private budget = 0;
  private mayWalk = false;
  private hearsEach = false;
  /** What it has to pay for, beside hits. */
  private misses = 0;
  private tableReads = 0;

  constructor(
    private readonly cpu: Cpu,
    private readonly mmu: Mmu,
    private readonly ram: Ram,
    private readonly clock: Clock,
    private readonly activities: Activities,
    private readonly probes: Probes,
  ) {
    super();
    this.compiler = new Compiler(cpu);
    this.maker = new ShortcutMaker(mmu, ram, probes);
    this.walks = new KnownWalks(mmu, ram);
    this.fetchTlb = mmu.itlb ?? mmu.tlb;
    this.fetchShortcuts = mmu.itlb ? new Shortcuts(mmu.itlb) : cpu.shortcuts;
    this.uses = new FrameUses([...new Set([cpu.shortcuts, this.fetchShortcuts])]);
    const hasMoreToLookIn = Boolean(mmu.tlb2 || mmu.walkCache || mmu.cache);
    this.hasPlainWalks = mmu.tlb.shape.ways > 0 && !mmu.options.softwareWalker && !hasMoreToLookIn;
  }

  /** For when someone begins to watch a page or a frame. */
  forgetShortcuts(): void {
    this.cpu.shortcuts.forgetAll();
    this.fetchShortcuts.forgetAll();
  }

  /**
   * Runs one batch. False if the next instruction has to be stepped. The last one before an
   * interrupt or a limit always is, so that the MMU's registers show it.
   */
  run(untilCycle: number, untilRetired: number): boolean {
    const { clock, cpu, mmu, probes, fetchTlb } = this;
    const { cache, tlb } = mmu;
    const { lookup, access, execute } = this.activities;
    const { counter, retired, accesses } = cpu;
    const hearsEach = counter?.hears === "each";
    this.hearsEach = hearsEach;
    const cyclesEach = execute.cycles + lookup.cycles + access.cycles + (cache?.timing.cache ?? 0);
    const budget = Math.min(
      Math.floor((Math.min(clock.nextAlarm, untilCycle) - clock.now - 1) / cyclesEach),
      untilRetired - retired - 1,
      hearsEach ? MAX_BATCH >> 4 : MAX_BATCH,
    );
    if (budget <= 0) return false;
    this.budget = budget | 0;
    this.misses = this.tableReads = 0;
    this.mayWalk = this.hasPlainWalks && !probes.seesWalks();
    // On one clock, the stamps of the two TLBs can be put in order.
    this.uses.since = tlb.time = Math.max(tlb.time, fetchTlb.time);
    const cacheMisses = cache?.misses ?? 0;
    const isBlocked = this.runBatch();
    fetchTlb.time = tlb.time;
    if (cpu.retired === retired) return false;
    this.tellUses();
    this.pay(cpu.retired - retired, cpu.accesses - accesses, (cache?.misses ?? 0) - cacheMisses);
    probes.effort += 1 + EFFORT_PER_MISS * this.misses + ((cpu.retired - retired) >> (hearsEach ? 0 : 3));
    return !isBlocked;
  }

  /** Says whether it ended before its budget did. */
  private runBatch(): boolean {
    const { cpu, hearsEach } = this;
    const { byPage, mayFetch } = this.fetchShortcuts;
    let frame = -1;
    let code: DecodedFrame | undefined;
    for (;;) {
      const page = pageOf(cpu.pc);
      if (cpu.pc & 3 || (mayFetch[page] === 0 && !this.allowFetch(page))) return true;
      const shortcut = byPage[page] as number;
      if (shortcut >>> FRAME_SHIFT !== frame) {
        frame = shortcut >>> FRAME_SHIFT;
        code = this.ram.decoded.get(frame);
        cpu.codeBase = frame * PAGE_SIZE;
      }
      if (!code) return true;
      const count = hearsEach ? this.runOne(code) : this.runInFrame(code);
      if (count > 0) this.retire(count, shortcut);
      if (cpu.ending === BLOCKED && !this.unblock(code, slotIn(shortcut))) return true;
      if (cpu.ending === SPENT && count === 0) return false;
    }
  }

  /** Compiled code runs whole blocks only. The interpreter does whatever is left. */
  private runInFrame(code: DecodedFrame): number {
    const { cpu, budget } = this;
    const entrance = this.compiler.entranceAt(code, (cpu.pc & OFFSET_MASK) >> 2);
    if (entrance) {
      const count = entrance.run(entrance.block, cpu.pc & ~OFFSET_MASK, budget, cpu.tlb.time);
      if (count > 0 || cpu.ending === BLOCKED) return count;
    }
    return interpret(cpu, code, budget, UNTRANSLATED);
  }

  private runOne(code: DecodedFrame): number {
    const accesses = code.at((this.cpu.pc & OFFSET_MASK) >> 2).size > 0 ? 2 : 1;
    return interpret(this.cpu, code, Math.min(accesses, this.budget), UNTRANSLATED);
  }

  private allowFetch(page: number): boolean {
    const { fetchTlb, fetchShortcuts } = this;
    const slot = fetchTlb.find(this.mmu.asid, page);
    if (slot === MISS || !this.maker.tryToAdd(fetchShortcuts, slot, page, ACCESS_BITS.fetch)) return false;
    fetchShortcuts.mayFetch[page] = 1;
    return true;
  }

  /** Tries to give a shortcut to the load or store that has blocked the run. If it does, that instruction runs next. */
  private unblock(code: DecodedFrame, codeSlot: number): boolean {
    const { cpu, mmu } = this;
    const instruction = code.at((cpu.pc & OFFSET_MASK) >> 2);
    const virtual = ((cpu.registers[instruction.rs1] as number) + instruction.imm) | 0;
    if (instruction.size === 0 || !isInOnePiece(instruction, virtual, mmu.cache)) return false;
    const access = instruction.writes ? ACCESS_BITS.store : ACCESS_BITS.load;
    const slot = mmu.tlb.find(mmu.asid, pageOf(virtual));
    if (slot !== MISS) return this.maker.tryToAdd(cpu.shortcuts, slot, pageOf(virtual), access);
    // Code that often goes on from a miss deserves compiling, as a jump's target does.
    cpu.ending = JUMPED;
    return this.mayWalk && this.takeMiss(pageOf(virtual), access, codeSlot);
  }

  /** Walks and fills, ahead of the instruction. Nothing changes unless that instruction is sure to finish in this batch. */
  private takeMiss(page: number, access: number, codeSlot: number): boolean {
    const { cpu, mmu, fetchTlb } = this;
    const { tlb } = mmu;
    const walk = this.walks.of(page, access);
    if (!walk || walk.leaf.largeBits > 0 || walk.leaf.isGlobal) return false;
    const rights = this.maker.rightsFor(page, walk.leaf, access);
    // A read of a table costs no more than an access.
    if (rights === 0 || this.budget < walk.reads + 2) return false;
    // The fill must not take the entry of the code that is running, nor one whose uses are still to be told.
    const isInCodesSet = fetchTlb === tlb && tlb.setOf(page) === ((codeSlot / tlb.shape.ways) | 0);
    const victim = isInCodesSet || cpu.counter ? tlb.victimFor(page) : undefined;
    if (isInCodesSet && (victim ?? codeSlot) === codeSlot) return false;
    if (victim === undefined || (tlb.lastUsed[victim] as number) > this.uses.since) this.tellUses();
    this.maker.add(cpu.shortcuts, tlb.fill(mmu.asid, page, walk.leaf), page, rights, access);
    this.budget -= walk.reads;
    this.misses++;
    this.tableReads += walk.reads;
    return true;
  }

  private retire(count: number, codeShortcut: number): void {
    const { cpu } = this;
    const { lastUsed } = this.fetchTlb;
    const shortcuts = this.fetchShortcuts;
    const accesses = count + cpu.shortcutsTaken;
    cpu.retired += count;
    cpu.accesses += accesses;
    cpu.tlb.time += accesses;
    this.budget -= accesses;
    // The last fetch comes after every load and store but that instruction's own.
    const slot = slotIn(codeShortcut);
    if ((lastUsed[slot] as number) < cpu.tlb.time - 0.5) lastUsed[slot] = cpu.tlb.time - 0.5;
    shortcuts.timesUsed[slot] = (shortcuts.timesUsed[slot] as number) + count;
    if (!this.hearsEach) return;
    cpu.counter?.noteAccess(codeShortcut >>> FRAME_SHIFT);
    if (cpu.shortcutsTaken > 0) cpu.counter?.noteAccess(cpu.lastShortcut >>> FRAME_SHIFT);
  }

  private tellUses(): void {
    const { counter, tlb } = this.cpu;
    if (counter && !this.hearsEach) this.uses.tell(counter, tlb.time);
  }

  private pay(instructions: number, accesses: number, cacheMisses: number): void {
    const { clock, mmu, misses, tableReads } = this;
    const { lookup, access, execute, "read-pte": read } = this.activities;
    this.fetchTlb.hits += instructions;
    mmu.tlb.hits += accesses - instructions - misses;
    mmu.tlb.misses += misses;
    mmu.walks += misses;
    mmu.tableReads += tableReads;
    clock.spend(read, tableReads * read.cycles);
    clock.spend(execute, instructions * execute.cycles);
    clock.spend(lookup, accesses * lookup.cycles);
    // With a cache, an access costs a lookup there in place of memory, and a miss adds memory back.
    const { cache = 0, memory = 0 } = mmu.cache?.timing ?? {};
    clock.spend(access, accesses * (access.cycles - memory + cache) + cacheMisses * memory);
    if (mmu.cache) mmu.cache.lookups += accesses;
  }
}
