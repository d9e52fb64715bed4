import { OFFSET_MASK, PAGE_SIZE, pageOf } from "../../base/page.js";
import { Op } from "../../isa/instructions.js";
import type { Cache } from "../cache.js";
import type { Clock } from "../clock.js";
import { CACHE_DISABLED, FAULT_FETCH, FAULT_USER, FAULT_WRITE, WRITE_THROUGH } from "../mmu/entry.js";
import type { Mmu } from "../mmu/mmu.js";
import { FRAME_SHIFT, MAX_TLB_ENTRIES, MAY_LOAD, MAY_STORE, SLOT_SHIFT } from "../mmu/shortcuts.js";
import { MISS, type Tlb } from "../mmu/tlb.js";
import type { Probes } from "../probes.js";
import type { Ram } from "../ram.js";
import type { Activities, Activity } from "../timing.js";
import { Compiler } from "./compiler.js";
import { DecodedFrame, DISCARD } from "./decoded.js";
import { type Core, interpret, UNTRANSLATED } from "./interpreter.js";
import { RecentFrames } from "./recent-frames.js";
import { COUNTERS, NO_RESERVATION } from "./semantics.js";

/** Why an instruction traps to the kernel. Only a system call has retired by then. */
export type Exception =
  "page-fault" | "tlb-miss" | "system-call" | "illegal" | "breakpoint" | "misaligned" | "misaligned-atomic";

export type AccessKind = "fetch" | "load" | "store";

/** Told of each access, for a replacement policy that needs more than the A bit. */
export interface AccessCounter {
  /** It need only hear of each frame's latest access, in order, and not how many there were. */
  readonly needsOnlyOrder: boolean;
  noteAccess(frame: number): void;
}

const ACCESS_BITS = {
  fetch: FAULT_USER | FAULT_FETCH,
  load: FAULT_USER,
  store: FAULT_USER | FAULT_WRITE,
} as const;

const MAX_DECODED_FRAMES = 2048;

/** The part of an access that lies in one page. */
interface Part {
  virtual: number;
  physical: number;
  size: number;
  /** The entry that translated it. */
  entry: number;
}

/**
 * Takes an instruction through the MMU a step at a time: translate and fetch it, translate each
 * page that it touches, access them, execute. Nothing changes before the last step, so a fault is precise.
 */
export class Cpu implements Core {
  readonly registers = new Int32Array(DISCARD + 1);
  readonly memory: DataView;
  readonly tlb: Tlb;
  readonly cache: Cache | undefined;
  codeBase = 0;
  pc = 0;
  retired = 0;
  /** Fetches, loads and stores that reached memory, counted once for each page touched. */
  accesses = 0;
  shortcutsTaken = 0;
  lastShortcut = 0;
  jumped = false;
  reservation = NO_RESERVATION;
  exception: Exception | undefined;
  counter: AccessCounter | undefined;

  // The present instruction.
  stage: "between" | "translate" | "access" | "execute" = "between";
  kind: AccessKind = "fetch";
  word = 0;
  /** The address of `word`, or undefined until it has been fetched. */
  fetchedFrom: number | undefined;
  readonly parts: readonly [Part, Part] = [
    { virtual: 0, physical: 0, size: 0, entry: 0 },
    { virtual: 0, physical: 0, size: 0, entry: 0 },
  ];
  private part: 0 | 1 = 0;
  private codeFrame = 0;
  private readonly recent = new RecentFrames();
  private readonly compiler = new Compiler(this);

  constructor(
    private readonly clock: Clock,
    private readonly ram: Ram,
    private readonly mmu: Mmu,
    private readonly activities: Activities,
    private readonly probes: Probes,
  ) {
    this.memory = ram.view;
    this.tlb = mmu.tlb;
    this.cache = mmu.cache;
  }

  beginInstruction(): void {
    this.fetchedFrom = undefined;
    if (this.pc & 3) this.raise("misaligned");
    else this.beginAccess("fetch", this.pc, 4);
  }

  /** Takes the next step of the present instruction. Returns the step's activity, if it takes time. */
  step(): Activity | undefined {
    if (this.stage === "translate") return this.mmu.busy ? this.mmu.step() : this.finishTranslation();
    return this.stage === "access" ? this.access() : this.execute();
  }

  /** The fast path, for instructions whose every access is a plain TLB hit. The caller charges their cycles. */
  runFastPath(budget: number): number {
    const { counter, ram, tlb } = this;
    const fetchTlb = this.mmu.itlb ?? tlb;
    const { byPage, mayFetch } = fetchTlb.shortcuts;
    const hearsEach = counter?.needsOnlyOrder === false;
    const began = tlb.time;
    let ran = 0;
    let frame = -1;
    let code: DecodedFrame | undefined;
    while (ran < budget) {
      const shortcut = byPage[pageOf(this.pc)] ?? 0;
      if (mayFetch[pageOf(this.pc)] === 0 || this.pc & 3) break;
      if (shortcut >>> FRAME_SHIFT !== frame) {
        frame = shortcut >>> FRAME_SHIFT;
        code = ram.decoded.get(frame);
        this.codeBase = frame * PAGE_SIZE;
      }
      const count = !code
        ? 0
        : hearsEach
          ? interpret(this, code, 1, UNTRANSLATED)
          : this.runInFrame(code, budget - ran);
      if (count === 0) break;
      const slot = (shortcut >> SLOT_SHIFT) & (MAX_TLB_ENTRIES - 1);
      if (fetchTlb === tlb) tlb.lastUsed[slot] = Math.max(tlb.lastUsed[slot] ?? 0, tlb.time + 2 * count - 1);
      else {
        fetchTlb.lastUsed[slot] = ++fetchTlb.time;
        if (counter && !hearsEach) this.recent.noteFetch(frame, tlb.time + 2 * count - 1);
      }
      tlb.time += 2 * count;
      fetchTlb.hits += count;
      tlb.hits += this.shortcutsTaken;
      this.accesses += count + this.shortcutsTaken;
      this.retired += count;
      ran += count;
      if (!hearsEach) continue;
      counter.noteAccess(frame);
      if (this.shortcutsTaken > 0) counter.noteAccess(this.lastShortcut >>> FRAME_SHIFT);
    }
    if (counter && !hearsEach && ran > 0) this.recent.tell(counter, tlb, began);
    return ran;
  }

  /** Compiled code runs whole blocks only. The interpreter does whatever is left. */
  private runInFrame(code: DecodedFrame, budget: number): number {
    const entrance = this.compiler.entranceAt(code, (this.pc & OFFSET_MASK) >> 2);
    const count = entrance?.run(entrance.block, this.pc & ~OFFSET_MASK, budget, this.tlb.time);
    return count || interpret(this, code, budget, UNTRANSLATED);
  }

  private beginAccess(kind: AccessKind, virtual: number, size: number): void {
    const first = this.parts[0];
    const second = this.parts[1];
    first.virtual = virtual;
    first.size = Math.min(size, PAGE_SIZE - (virtual & OFFSET_MASK));
    second.virtual = (virtual + first.size) >>> 0;
    second.size = size - first.size;
    this.kind = kind;
    this.translate(0);
  }

  private translate(part: 0 | 1): void {
    this.part = part;
    this.stage = "translate";
    this.mmu.begin(this.parts[part].virtual, ACCESS_BITS[this.kind]);
  }

  private finishTranslation(): undefined {
    const { mmu } = this;
    this.probes.onTranslation?.();
    if (mmu.phase !== "translated") return this.raise(mmu.phase === "faulted" ? "page-fault" : "tlb-miss");
    this.parts[this.part].physical = mmu.physical;
    this.parts[this.part].entry = mmu.leaf?.entry ?? 0;
    this.counter?.noteAccess(pageOf(mmu.physical));
    if (this.parts[1].size === 0) {
      this.addShortcut();
    } else if (this.part === 0) {
      this.translate(1);
      return;
    }
    this.part = 0;
    this.stage = "access";
  }

  private addShortcut(): void {
    const { virtual, physical, slot, firstLevel } = this.mmu;
    const { watchedPages, watchedFrames } = this.probes;
    if (slot === MISS || watchedPages.has(pageOf(virtual)) || watchedFrames.has(pageOf(physical))) return;
    if (this.cache && this.parts[0].entry & (CACHE_DISABLED | WRITE_THROUGH)) return;
    // A store into code has to drop the decoded instructions, which only the slow path does.
    const mayStore = this.kind === "store" && !this.ram.decoded.has(pageOf(physical));
    if (mayStore) this.ram.noteStore(physical, 0);
    firstLevel.shortcuts.add(
      pageOf(virtual),
      slot,
      pageOf(physical),
      mayStore ? MAY_LOAD | MAY_STORE : MAY_LOAD,
    );
    if (this.kind === "fetch") firstLevel.shortcuts.mayFetch[pageOf(virtual)] = 1;
  }

  private access(): Activity {
    const { virtual, physical, size, entry } = this.parts[this.part];
    this.mmu.virtual = virtual;
    this.mmu.physical = physical;
    this.accesses++;
    if (this.part === 0 && this.parts[1].size > 0) this.part = 1;
    else this.stage = "execute";
    if (this.kind === "fetch") {
      this.codeFrame = pageOf(physical);
      this.word = this.ram.readWord(physical);
      this.fetchedFrom = virtual;
    }
    const { access } = this.activities;
    return this.cache?.charge(access, physical, size, this.kind === "store", entry) ?? access;
  }

  private execute(): Activity | undefined {
    const code = this.fetchedCode();
    const { op, format, rd, rs1, imm, size, writes, isAtomic } = code.at((this.pc & OFFSET_MASK) >> 2);
    if (this.kind === "fetch" && size > 0) {
      const virtual = ((this.registers[rs1] ?? 0) + imm) >>> 0;
      if (isAtomic && virtual & 3) return this.raise("misaligned-atomic");
      this.beginAccess(writes ? "store" : "load", virtual, size);
      return undefined;
    }
    if (op === Op.Illegal) return this.raise("illegal");
    if (op === Op.Ebreak) return this.raise("breakpoint");
    if (op === Op.Ecall) {
      this.pc = (this.pc + 4) >>> 0;
      this.exception = "system-call";
    } else if (format === "counter") {
      this.registers[rd] = COUNTERS[op]?.(this.clock.now, this.retired) ?? 0;
      this.pc = (this.pc + 4) >>> 0;
    } else {
      this.commit(code);
    }
    // Code that often goes on from here, as after a load that misses, deserves compiling as a jump's target does.
    this.jumped = true;
    this.retired++;
    this.stage = "between";
    return this.activities.execute;
  }

  private fetchedCode(): DecodedFrame {
    const { decoded } = this.ram;
    let code = decoded.get(this.codeFrame);
    if (code) return code;
    if (decoded.size === MAX_DECODED_FRAMES) decoded.clear();
    code = new DecodedFrame(this.memory, this.codeFrame);
    decoded.set(this.codeFrame, code);
    // A shortcut may allow stores into this frame, and those would not drop the decoded instructions.
    this.tlb.shortcuts.forgetAll();
    return code;
  }

  private commit(code: DecodedFrame): void {
    const { bytes, straddleBuffer } = this.ram;
    const first = this.parts[0];
    const second = this.parts[1];
    const straddles = second.size > 0;
    if (straddles) {
      bytes.copyWithin(straddleBuffer, first.physical, first.physical + first.size);
      bytes.copyWithin(straddleBuffer + first.size, second.physical, second.physical + second.size);
    }
    interpret(this, code, 1, straddles ? straddleBuffer : first.physical);
    if (this.kind !== "store") return;
    this.ram.noteStore(first.physical, first.size);
    if (straddles) {
      this.ram.noteStore(second.physical, second.size);
      bytes.copyWithin(first.physical, straddleBuffer, straddleBuffer + first.size);
      bytes.copyWithin(
        second.physical,
        straddleBuffer + first.size,
        straddleBuffer + first.size + second.size,
      );
    }
  }

  private raise(exception: Exception): undefined {
    this.exception = exception;
    this.stage = "between";
  }
}
