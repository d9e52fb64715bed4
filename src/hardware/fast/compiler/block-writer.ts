import { OFFSET_MASK, PAGE_BITS, PAGE_SIZE } from "../../../base/page.js";
import { type DecodedInstruction, DISCARD } from "../../cpu/decode.js";
import { BLOCKED, pieceSize, type RunEnding, SPENT } from "../interpreter.js";
import { FRAME_SHIFT, MAY_LOAD, MAY_STORE } from "../shortcuts.js";
import { type GroupedAccess, groupAccesses } from "./access-groups.js";
import type { Block, UnitSection } from "./blocks.js";
import { CacheWriter } from "./cache-writer.js";
import { fuelCost } from "./fuel.js";
import { countUses, LOCAL, stampOffsetIn, type TargetMachine, timeAt } from "./layout.js";
import { meaningOf } from "./meanings.js";
// biome-ignore format: one import
import {
  apply, block, branch, branchIf, type Code, drop, F64, get, I32, i32, load, loop, set, store, when,
} from "./wasm.js";

/**
 * Writes one block. The block pays all its fuel at the start, and gets a refund if it leaves early.
 * Results go to the registers before each place where it may leave, so leaving has nothing else to put right.
 * `unit-writer.ts` has the labels that it branches to.
 */
export class BlockWriter {
  private readonly steps: Code[] = [];
  private readonly accesses: ReadonlyMap<number, GroupedAccess>;
  /** The registers whose values are in local variables too. */
  private readonly atHand = new Set<number>();
  /** Those among them whose values are only there. */
  private readonly unsaved = new Set<number>();
  /** The fuel of the instructions that are not written yet. */
  private refund: number;
  private readonly caches: CacheWriter | undefined;
  private jumpsToItself = false;

  constructor(
    private readonly target: TargetMachine,
    private readonly section: UnitSection,
    private readonly own: Block,
  ) {
    const { fastCaches } = target;
    this.caches = fastCaches && new CacheWriter(fastCaches, section.frame);
    this.accesses = groupAccesses(section.code, own, !fastCaches?.caches.forData);
    this.refund = fuelCost(own.end - own.first, this.accesses.size);
  }

  write(): Code {
    const { steps, caches } = this;
    const { first, end } = this.own;
    const pay = set(LOCAL.fuel, apply(I32.sub, get(LOCAL.fuel), i32(this.refund)));
    const giveUp = this.stopAt(first, SPENT);
    for (let index = first; index < end; index++) {
      const instruction = this.section.code.at(index);
      const access = this.accesses.get(index);
      if (access?.group.leader === index) this.translate(instruction, index, access);
      this.refund -= fuelCost(1, access ? 1 : 0);
      if (caches) steps.push(caches.fetch(index));
      if (access) this.access(instruction, access);
      else this.execute(instruction, index);
    }
    this.saveRegisters();
    steps.push(this.goTo(end));
    const hasNoFuel = apply(I32.ltS, get(LOCAL.fuel), i32(0));
    const cannotRun = caches ? apply(I32.or, hasNoFuel, caches.cannotPayForMisses()) : hasNoFuel;
    const code = [pay, when(cannotRun, giveUp), steps];
    return this.jumpsToItself ? loop("again", code) : code;
  }

  private execute({ op, format, rd, rs1, rs2, imm }: DecodedInstruction, index: number): void {
    const { steps } = this;
    if (format === "branch") {
      const isTaken = meaningOf(op, this.read(rs1), this.read(rs2));
      const refund = this.refund > 0 ? set(LOCAL.fuel, this.fuelWithRefund()) : [];
      this.saveRegisters();
      steps.push(when(isTaken, refund, this.goTo(index + imm / 4)));
    } else if (format === "jump") {
      this.assign(rd, this.addressOf(index + 1));
      this.saveRegisters();
      steps.push(this.goTo(index + imm / 4));
    } else if (format === "indirect") {
      const address = meaningOf(op, this.read(rs1), i32(imm));
      steps.push(set(LOCAL.pc, address));
      this.assign(rd, this.addressOf(index + 1));
      this.saveRegisters();
      steps.push(branch("search"));
    } else if (format !== "fence") {
      const a = format === "upper" ? this.addressOf(index) : this.read(rs1);
      const b = format === "register" ? this.read(rs2) : i32(imm);
      this.assign(rd, meaningOf(op, a, b));
    }
  }

  /** Finds the physical address and the TLB slot of a whole group, or stops in front of its leader. */
  private translate(
    { rs1, imm, isAtomic }: DecodedInstruction,
    index: number,
    { group, offset }: GroupedAccess,
  ): void {
    const { shortcuts, fastCaches } = this.target;
    const { steps } = this;
    const virtual = get(LOCAL.virtual);
    const shortcut = get(LOCAL.shortcut);
    const base = this.read(rs1);
    this.saveRegisters();
    steps.push(set(LOCAL.virtual, apply(I32.add, base, i32(imm + group.low - offset))));
    const place = apply(I32.shl, apply(I32.shrU, virtual, i32(PAGE_BITS)), i32(2));
    steps.push(set(LOCAL.shortcut, load(I32.load, shortcuts.byPage.byteOffset, place)));

    const right = apply(I32.and, shortcut, i32(group.writes ? MAY_STORE : MAY_LOAD));
    // The bytes must lie in one page, or one line of the cache. Those of an atomic must lie in one word.
    const piece = isAtomic ? 4 : pieceSize(fastCaches);
    const span = group.high - group.low;
    const fits = apply(I32.leS, apply(I32.and, virtual, i32(piece - 1)), i32(piece - span));
    const check = span > 1 ? when(right, branchIf(fits, "allowed")) : branchIf(right, "allowed");
    steps.push(block("allowed", check, this.stopAt(index, BLOCKED)));

    const frameStart = apply(I32.shl, apply(I32.shrU, shortcut, i32(FRAME_SHIFT)), i32(PAGE_BITS));
    const physical = apply(I32.or, frameStart, apply(I32.and, virtual, i32(OFFSET_MASK)));
    steps.push(set(LOCAL.physical + group.variable, physical));
    steps.push(set(LOCAL.slot + group.variable, stampOffsetIn(shortcut)));
  }

  private access({ op, rd, rs2, writes, isAtomic }: DecodedInstruction, access: GroupedAccess): void {
    const { shortcuts } = this.target;
    const { group, offset, isFollowed } = access;
    const physical = apply(I32.add, get(LOCAL.physical + group.variable), i32(offset - group.low));
    const slot = get(LOCAL.slot + group.variable);
    if (!isFollowed) {
      const stamp = timeAt(this.fuelWithRefund());
      this.steps.push(store(F64.store, shortcuts.tlb.lastUsed.byteOffset, slot, stamp));
    }
    this.steps.push(countUses(this.target, shortcuts, slot, i32(1)));
    if (this.caches) this.steps.push(this.caches.loadOrStore(physical));

    const meaning = meaningOf(op, physical, writes ? this.read(rs2) : i32(0));
    if (writes && !isAtomic) this.steps.push(meaning);
    else this.assign(rd, meaning);
  }

  private read(register: number): Code {
    if (register === 0) return i32(0);
    const address = this.target.cpu.registers.byteOffset + 4 * register;
    if (!this.atHand.has(register)) this.steps.push(set(LOCAL.register + register, load(I32.load, address)));
    this.atHand.add(register);
    return get(LOCAL.register + register);
  }

  private assign(register: number, value: Code): void {
    if (register === DISCARD) {
      this.steps.push(drop(value));
      return;
    }
    this.steps.push(set(LOCAL.register + register, value));
    this.atHand.add(register);
    this.unsaved.add(register);
  }

  private saveRegisters(): void {
    for (const register of this.unsaved) {
      const address = this.target.cpu.registers.byteOffset + 4 * register;
      this.steps.push(store(I32.store, address, i32(0), get(LOCAL.register + register)));
    }
    this.unsaved.clear();
  }

  private fuelWithRefund(): Code {
    return apply(I32.add, get(LOCAL.fuel), i32(this.refund));
  }

  /** The index may be outside the page, or not a whole number. */
  private goTo(index: number): Code {
    const setPc = set(LOCAL.pc, this.addressOf(index));
    if (!this.section.blocks.some(({ first }) => first === index)) return [setPc, branch("section")];
    if (index > this.own.first) return branch(`before ${index}`);
    if (index < this.own.first) return [setPc, branch("search")];
    this.jumpsToItself = true;
    return branch("again");
  }

  private stopAt(index: number, ending: RunEnding): Code {
    return [
      set(LOCAL.ending, i32(ending)),
      set(LOCAL.refund, i32(this.refund)),
      set(LOCAL.pc, this.addressOf(index)),
      branch("section"),
    ];
  }

  private addressOf(index: number): Code {
    return i32(this.section.page * PAGE_SIZE + 4 * index);
  }
}
