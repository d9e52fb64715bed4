import { grouped, hex } from "../../base/numbers.js";
import { pageOf } from "../../base/page.js";
import { quote } from "../../base/text.js";
import { USER_END_PAGE } from "../../kernel/records/abi.js";
import type { AddressSpace, AddressSpaces } from "../../kernel/spaces/address-space.js";
import type { Region } from "../../kernel/spaces/regions.js";
import { callerOf, ifEarlier, Mistake, pageName } from "../checker/mistake.js";
import type { FilePage, FrameOrSlot, PagerCall } from "../checker/records.js";
import type { Tracker } from "../checker/tracker.js";
import type { PagerSource } from "../source.js";
import type { FileNumbers } from "./file-numbers.js";

/** It runs none of the pager's code, as `String` might. */
export function valueInWords(value: unknown): string {
  if (typeof value === "string") return quote(value);
  if (typeof value === "function") return "a function";
  if (typeof value === "bigint") return `${value}n`;
  return typeof value === "object" && value !== null ? "an object" : String(value);
}

/** Where a small number is wanted, a large one is most likely a page or an entry, and those are known in hex. */
function smallNumberInWords(value: unknown): string {
  return isWhole(value, 1024, 2 ** 32 - 1) ? `${value} (${hex(value, 5)})` : valueInWords(value);
}

function isWhole(value: unknown, least: number, most: number): value is number {
  return typeof value === "number" && Number.isInteger(value) && value >= least && value <= most;
}

/** Turns the numbers that a pager passes into the things that they name, or throws a `Mistake`. */
export class Arguments {
  private lastTurnWithNoFrame = -1;

  constructor(
    private readonly source: PagerSource,
    private readonly spaces: AddressSpaces,
    private readonly tracker: Tracker,
    private readonly fileNumbers: FileNumbers,
  ) {}

  /** After `vfork`, parent and child have one address space, which the pager knows by the parent's pid. */
  space(call: PagerCall, pid: unknown): AddressSpace {
    const own = this.spaces.get(pid as number);
    const space = own?.pid === pid ? own : this.spaces.all.find((each) => each.pid === pid);
    if (space) return space;
    const advice = isWhole(pid, 1, 2 ** 15)
      ? "No living process has that pid. If it has exited, the pager still has a record of one of its pages."
      : "The pid comes first, and then the page.";
    throw this.refusal(call, "pid", valueInWords(pid), advice);
  }

  pageNumber(call: PagerCall, page: unknown): number {
    if (isWhole(page, 0, USER_END_PAGE - 1)) return page;
    const isAddress = isWhole(page, -(2 ** 31), 2 ** 32 - 1);
    const advice = `A program's pages are 0 to ${hex(USER_END_PAGE - 1, 5)}.`;
    const hint = isAddress && pageOf(page) < USER_END_PAGE ? " This looks like an address." : "";
    throw this.refusal(call, "page", isAddress ? hex(page) : valueInWords(page), advice + hint);
  }

  region(call: PagerCall, space: AddressSpace, number: number): Region {
    const region = space.regions.at(number);
    if (region) return region;
    const advice = "It is in no region. If it has been unmapped, the pager still has a record of it.";
    throw this.refusal(call, "page", pageName({ space, number }).replace("page ", ""), advice);
  }

  entry(call: PagerCall, entry: unknown): number {
    if (isWhole(entry, -(2 ** 31), 2 ** 32 - 1)) return entry >>> 0;
    throw this.refusal(call, "entry", valueInWords(entry), "An entry is a whole number of 32 bits.");
  }

  noteNoFrame(call: PagerCall): void {
    this.lastTurnWithNoFrame = call.turn;
  }

  frame(call: PagerCall, frame: unknown, role = "frame"): FrameOrSlot {
    const { frames } = this.tracker;
    if (isWhole(frame, 0, frames.count - 1)) return frames.at(frame);
    const isNone = (frame === undefined || frame === -1) && this.lastTurnWithNoFrame === call.turn;
    const range = `The frames are 0 to ${frames.count - 1}.`;
    const none = ` All are taken, so ${this.source.spell("allocFrame")} has just given ${frame} too.`;
    throw this.refusal(call, role, smallNumberInWords(frame), isNone ? range + none : range);
  }

  slot(call: PagerCall, slot: unknown): FrameOrSlot {
    const { slots } = this.tracker;
    if (isWhole(slot, 1, slots.everTaken)) return slots.at(slot);
    const given = slots.everTaken === 0 ? "none yet" : `none above ${grouped(slots.everTaken)}`;
    throw this.refusal(
      call,
      "slot",
      smallNumberInWords(slot),
      `Slots count from 1, and ${this.source.spell("allocSlot")} has given ${given}.`,
    );
  }

  /** A slot keeps its bytes until the turn in which it is freed is over, so until then it may be used. */
  slotInUse(call: PagerCall, number: unknown): FrameOrSlot {
    const slot = this.slot(call, number);
    const { freedBy } = slot;
    if (slot.isTaken || freedBy?.turn === call.turn) return slot;
    throw new Mistake("freed-in-use", freedBy?.at, undefined, [
      `${callerOf(freedBy)} freed slot ${slot.number}${ifEarlier(freedBy, call.turn)}, and now ${callerOf(call)} uses it.`,
      "A free slot keeps nothing, and may be given to another page at any time.",
    ]);
  }

  filePage(call: PagerCall, file: unknown, index: unknown): FilePage {
    const numbered = this.fileNumbers.fileWith(file);
    if (!numbered) {
      const advice =
        file === 0
          ? "0 stands for no file: such a page starts as zeros."
          : `${this.source.spell("regionOf")} has given no such number.`;
      throw this.refusal(call, "file", valueInWords(file), advice);
    }
    const { source, pages } = numbered;
    const count = pages?.length ?? source.pages;
    if (isWhole(index, 0, count - 1)) return this.tracker.filePage(source, pages?.[index] ?? index);
    throw this.refusal(call, "index", valueInWords(index), `That file's pages are 0 to ${count - 1}.`);
  }

  private refusal(call: PagerCall, what: string, value: string, advice: string): Mistake {
    const deed = `${callerOf(call)} called ${this.source.spell(call.name)} with ${value} for the ${what}.`;
    return new Mistake("bad-argument", call.at, undefined, [deed, advice]);
  }
}
