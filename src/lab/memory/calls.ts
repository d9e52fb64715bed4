/** The machine that a pager is given. Each call does its work on the real hardware, and tells the checker. */
import { counted } from "../../base/numbers.js";
import { ACCESSED, DIRTY, isPresent } from "../../hardware/mmu/entry.js";
import { Halt, type KernelParts } from "../../kernel/spaces/memory.js";
import type { PageTables } from "../../kernel/tables/page-tables.js";
import type { Fingerprint } from "../checker/fingerprint.js";
import type { Deed } from "../checker/history.js";
import { leakThatFilled } from "../checker/leaks.js";
import { checkWasNotLast } from "../checker/losses.js";
import { callerOf, copyName, filePageName, ifEarlier, Mistake, versionName } from "../checker/mistake.js";
import type { Pool } from "../checker/pool.js";
import {
  areSameBytes,
  type FilePage,
  type FrameOrSlot,
  type PagerCall,
  Version,
  ZEROS,
} from "../checker/records.js";
import type { StaleTlbCheck } from "../checker/stale-tlb.js";
import type { Tracker } from "../checker/tracker.js";
import type { Machine, Region } from "../machine.js";
import type { Arguments } from "./arguments.js";
import type { DirectDisk } from "./direct-disk.js";
import type { FileNumbers } from "./file-numbers.js";
import type { Turns } from "./turns.js";

export interface CallParts extends KernelParts {
  readonly tables: PageTables;
  readonly tracker: Tracker;
  readonly staleTlb: StaleTlbCheck;
  readonly check: Arguments;
  readonly fileNumbers: FileNumbers;
  readonly disk: DirectDisk;
  readonly fingerprint: Fingerprint;
}

/** The other calls only look, or sometimes change nothing. */
// biome-ignore format: a list
const ALWAYS_CHANGE: readonly (keyof Machine)[] = [
  "freeFrame", "freeSlot", "zeroFrame", "copyFrame", "readSlot", "writeSlot", "readFile", "writeFile",
];

/** Its functions need no `this`, so a pager may take them out of the object. */
export function buildMachine(parts: CallParts, turns: Turns): Machine {
  const calls = new Calls(parts, turns);
  const bound = <Name extends keyof Machine>(name: Name): Machine[Name] => {
    const handler: (call: PagerCall, ...args: unknown[]) => unknown = calls[name].bind(calls);
    // Those that were left out are there as undefined, and any beyond them are dropped.
    const count = handler.length - 1;
    return ((...args: unknown[]) => {
      if (args.length !== count) args.length = count;
      return turns.call(name, args, (call) => {
        const result = handler(call, ...args);
        // By now the arguments have been checked, and are numbers.
        if (ALWAYS_CHANGE.includes(name)) parts.fingerprint.add(name, ...(args as number[]));
        return result;
      });
    }) as Machine[Name];
  };
  return {
    frameCount: bound("frameCount"),
    regionOf: bound("regionOf"),
    getPte: bound("getPte"),
    setPte: bound("setPte"),
    invlpg: bound("invlpg"),
    allocFrame: bound("allocFrame"),
    freeFrame: bound("freeFrame"),
    allocSlot: bound("allocSlot"),
    freeSlot: bound("freeSlot"),
    zeroFrame: bound("zeroFrame"),
    copyFrame: bound("copyFrame"),
    readSlot: bound("readSlot"),
    writeSlot: bound("writeSlot"),
    readFile: bound("readFile"),
    writeFile: bound("writeFile"),
  };
}

class Calls {
  constructor(
    private readonly parts: CallParts,
    private readonly turns: Turns,
  ) {}

  frameCount(_call: PagerCall): number {
    return this.parts.tracker.frames.count;
  }

  regionOf(call: PagerCall, pid: unknown, page: unknown): Region {
    const { check, fileNumbers } = this.parts;
    const space = check.space(call, pid);
    const number = check.pageNumber(call, page);
    const { writable, shared, source, sourceOffset } = check.region(call, space, number);
    if (!source) return { writable, shared, file: 0, index: 0 };
    return { writable, shared, ...fileNumbers.nameOf(source, number + sourceOffset) };
  }

  getPte(call: PagerCall, pid: unknown, page: unknown): number {
    const { check, tracker } = this.parts;
    return tracker.entryOf({ space: check.space(call, pid), number: check.pageNumber(call, page) });
  }

  setPte(call: PagerCall, pid: unknown, number: unknown, value: unknown): void {
    const { check, tracker, tables, staleTlb } = this.parts;
    const page = tracker.page(check.space(call, pid), check.pageNumber(call, number));
    const entry = check.entry(call, value);
    const old = tracker.entryOf(page);
    const changed = old ^ entry;
    page.setBy = call;
    if (changed === 0) return;
    this.parts.fingerprint.add(call.name, page.space.pid, page.number, entry);

    // A clock clears A in many entries, and that can break no rule.
    const isHarmless = isPresent(old) && changed === ACCESSED;
    if (!isHarmless && page.frame) tracker.noticeStores(page.frame);
    tables.writeRaw(page.space, page.number, { value: entry });
    if (isHarmless) return;

    tracker.chronicle.wroteEntry(call, page, old, entry);
    if (!isPresent(old) || changed & ~(ACCESSED | DIRTY)) page.mappedBy = call;
    if (isPresent(old) && isPresent(entry) && old & changed & DIRTY) page.cleanedBy = call;
    if (!tracker.changedPages.has(page)) page.staleSince = undefined;
    page.staleSince = staleTlb.find(page) ? (page.staleSince ?? call) : undefined;
    tracker.changedPages.add(page);
  }

  invlpg(call: PagerCall, pid: unknown, page: unknown): void {
    const { check, tlb } = this.parts;
    tlb.invalidate(check.space(call, pid), check.pageNumber(call, page));
  }

  allocFrame(call: PagerCall): number | undefined {
    const { check, tracker } = this.parts;
    const frame = tracker.frames.take(call);
    if (frame) tracker.chronicle.took(call, frame);
    else check.noteNoFrame(call);
    return frame?.number;
  }

  freeFrame(call: PagerCall, number: unknown): void {
    const { check, tracker } = this.parts;
    // A victim's frame may have the same number as the page's slot by chance.
    const isVictims = [...tracker.changedPages].some(({ frame }) => frame?.number === number);
    if (!isVictims) tracker.suspicions.noteFree(call, "frame", number, this.turns.current?.page);
    const frame = check.frame(call, number);
    this.free(call, tracker.frames, frame);
    this.countEviction(frame);
  }

  allocSlot(call: PagerCall): number {
    const { slots, chronicle } = this.parts.tracker;
    const slot = slots.take(call);
    if (slot) {
      chronicle.took(call, slot);
      return slot.number;
    }
    const reason = `${callerOf(call)} asked for a slot, and swap is full: it has ${counted(slots.count, "slot")}, which --swap-pages can raise`;
    throw leakThatFilled(slots) ?? new Halt(reason);
  }

  freeSlot(call: PagerCall, slot: unknown): void {
    const { check, tracker } = this.parts;
    tracker.suspicions.noteFree(call, "slot", slot, this.turns.current?.page);
    this.free(call, tracker.slots, check.slot(call, slot));
  }

  zeroFrame(call: PagerCall, number: unknown): void {
    const { check, machine } = this.parts;
    const frame = check.frame(call, number);
    this.noteFill(call, frame, { did: "zero", frame: frame.number });
    this.fill(call, frame, new Version(ZEROS, "zeros"), ZEROS);
    machine.ram.zero(frame.number);
    machine.charge(machine.activities.zero);
  }

  copyFrame(call: PagerCall, source: unknown, target: unknown): void {
    const { check, tracker, machine, log } = this.parts;
    const from = check.frame(call, source, "frame to copy from");
    const to = check.frame(call, target, "frame to copy to");
    tracker.noticeStores(from);
    tracker.suspicions.noteCopy(call, from, to, this.turns.current?.page);
    this.noteFill(call, to, { did: "copy", from: from.number, frame: to.number }, from);
    if (to !== from) this.fill(call, to, from.version, from.bytes);
    machine.ram.overwrite(to.number, machine.ram.frame(from.number));
    machine.charge(machine.activities.copy);
    log.counters.pageCopies++;
  }

  readSlot(call: PagerCall, slotNumber: unknown, frameNumber: unknown): void {
    const { check, disk } = this.parts;
    const slot = check.slotInUse(call, slotNumber);
    const frame = check.frame(call, frameNumber);
    this.noteFill(call, frame, { did: "read slot", slot: slot.number, frame: frame.number }, slot);
    this.fill(call, frame, slot.version, slot.bytes);
    disk.readFrame(slot.number, frame.number);
    this.parts.log.counters.countSwapTransfer(false);
  }

  writeSlot(call: PagerCall, slotNumber: unknown, frameNumber: unknown): void {
    const { check, tracker, disk } = this.parts;
    const slot = check.slotInUse(call, slotNumber);
    const frame = check.frame(call, frameNumber);
    tracker.noticeStores(frame);
    tracker.chronicle.wroteSlot(call, frame, slot);
    this.fill(call, slot, frame.version, frame.bytes);
    disk.write(slot.number, frame.bytes);
    this.parts.log.counters.countSwapTransfer(true);
    frame.writtenInTurn = call.turn;
  }

  readFile(call: PagerCall, file: unknown, index: unknown, frameNumber: unknown): void {
    const { check, disk, machine } = this.parts;
    const filePage = check.filePage(call, file, index);
    const frame = check.frame(call, frameNumber);
    const block = filePage.source.blocks.get(filePage.index) ?? 0;
    this.noteFill(call, frame, { did: "read file", frame: frame.number });
    this.fill(call, frame, filePage.onDisk, machine.disk.contents(block).slice());
    disk.readFrame(block, frame.number);
  }

  writeFile(call: PagerCall, file: unknown, index: unknown, frameNumber: unknown): void {
    const { check, tracker, disk } = this.parts;
    const filePage = check.filePage(call, file, index);
    const frame = check.frame(call, frameNumber);
    tracker.noticeStores(frame);
    tracker.noticeStoresTo(filePage);
    checkBelongsIn(filePage, frame, call);
    tracker.chronicle.wroteFile(call, frame);
    if (filePage.onDisk !== frame.version) tracker.noteLoss(filePage.onDisk, filePage, call);
    filePage.onDisk = frame.version;
    disk.writeFilePage(filePage.source, filePage.index, frame.bytes);
    frame.writtenInTurn = call.turn;
  }

  private noteFill(call: PagerCall, frame: FrameOrSlot, deed: Deed, source?: FrameOrSlot): void {
    const { tracker } = this.parts;
    tracker.noticeStores(frame);
    tracker.chronicle.filledFrame(call, frame, deed, source);
  }

  private fill(call: PagerCall, place: FrameOrSlot, version: Version, bytes: Uint8Array): void {
    const { tracker } = this.parts;
    tracker.noticeStores(place);
    const { version: old } = place;
    const earlierLoss = old.lastLoss;
    tracker.fill(place, version, bytes, call);
    checkWasNotLast(old, place, call, earlierLoss);
    this.countEviction(place);
  }

  /** Whether anything still needs it is judged when the pager returns. */
  private free(call: PagerCall, pool: Pool, place: FrameOrSlot): void {
    const { tracker } = this.parts;
    if (!place.isTaken) {
      const { freedBy } = place;
      const before = freedBy
        ? `${callerOf(freedBy)} had freed already${ifEarlier(freedBy, call.turn)}`
        : "was never taken";
      throw new Mistake("freed-in-use", call.at, undefined, [
        `${callerOf(call)} freed ${copyName(place)}, which ${before}.`,
        `It would be on the free list twice, and so would be given to two pages.`,
      ]);
    }
    tracker.noticeStores(place);
    tracker.noteLoss(place.version, place, call);
    tracker.chronicle.freed(call, place);
    tracker.changedPlaces.add(place);
    pool.free(place, call);
  }

  /** A frame that gives up a page is an eviction, unless the page is the one that the pager was called about. */
  private countEviction(frame: FrameOrSlot): void {
    const { log, tracker } = this.parts;
    const turn = this.turns.current;
    if (!frame.wasMapped) return;
    frame.wasMapped = false;
    if (turn?.callback === "unmap" || (frame.pages.size === 1 && turn?.page.frame === frame)) return;
    log.counters.evictions++;
    if (frame.writtenInTurn === tracker.turn) log.counters.writeBacks++;
  }
}

function checkBelongsIn(filePage: FilePage, frame: FrameOrSlot, call: PagerCall): void {
  const { version, bytes } = frame;
  const { newest, onDisk } = filePage;
  if (version.origin === filePage || version === newest || version === onDisk) return;
  if (areSameBytes(bytes, newest.bytes) || areSameBytes(bytes, onDisk.bytes)) return;
  throw new Mistake("lost-data", call.at, [...frame.pages][0], [
    `${callerOf(call)} wrote frame ${frame.number} over ${filePageName(filePage)}, but that frame holds ${versionName(version)}.`,
    "The file's own bytes are lost. Only what is stored through a shared mapping of that page may reach it.",
  ]);
}
