import { OFFSET_MASK, PAGE_SIZE, pageOf } from "../../base/page.js";
import { decodeText } from "../../base/text.js";
import type { Machine } from "../../hardware/machine.js";
import type { Call } from "../process/call.js";
import type { Process } from "../process/process.js";
import { SWITCH_AWAY, unlessAsleep } from "../process/scheduler.js";
import { type ErrorName, fail, USER_END } from "../records/abi.js";
import { regionAllowing } from "../spaces/access-check.js";
import type { AddressSpace } from "../spaces/address-space.js";
import { checkLengthOfNames } from "../spaces/file-store.js";
import type { KernelEvents } from "../spaces/memory.js";
import type { PageFaults } from "../traps/page-faults.js";
import type { Translations } from "../traps/translation.js";

export type Caller = Readonly<{ process: Process; space: AddressSpace; call: Call }>;

const MAX_PATH_BYTES = 4096;

/**
 * A system call's buffers go through the MMU like any access, a page at a time, and can fault like
 * any access. Each page is a step of the call, so one that was copied before a sleep is not copied again.
 */
export class UserMemory {
  constructor(
    private readonly machine: Machine,
    private readonly translations: Translations,
    private readonly faults: PageFaults,
    private readonly memoryEvents: KernelEvents,
  ) {}

  /** Accesses bytes of one page, after faulting it in if need be. Returns the physical address, which is good until the next sleep. */
  touch(caller: Caller, address: number, write: boolean, size = 1): number {
    const physical = this.translate(caller, address, write);
    this.chargeAccess(size, write);
    return physical;
  }

  copyIn(caller: Caller, address: number, length: number): Uint8Array {
    const bytes = new Uint8Array(length);
    for (let done = 0; done < length; done += restOfPage(address + done)) {
      const size = Math.min(length - done, restOfPage(address + done));
      const piece = caller.call.once(() => {
        const physical = this.touch(caller, address + done, false, size);
        return this.machine.ram.bytes.slice(physical, physical + size);
      });
      bytes.set(piece, done);
    }
    return bytes;
  }

  copyOut(caller: Caller, address: number, bytes: Uint8Array): void {
    for (let done = 0; done < bytes.length; done += restOfPage(address + done)) {
      const piece = bytes.subarray(done, done + restOfPage(address + done));
      caller.call.once(() => {
        const physical = this.touch(caller, address + done, true, piece.length);
        this.machine.ram.write(pageOf(physical), piece, physical & OFFSET_MASK);
      });
    }
  }

  copyInWords(caller: Caller, address: number, count: number): number[] {
    return [...new Uint32Array(this.copyIn(caller, address, 4 * count).buffer)];
  }

  copyOutWords(caller: Caller, address: number, words: readonly number[]): void {
    this.copyOut(caller, address, new Uint8Array(Uint32Array.from(words).buffer));
  }

  /** As much of a string as lies on this page, and whether its final zero does. */
  copyInStringPiece(caller: Caller, address: number): { text: Uint8Array; ends: boolean } {
    return caller.call.once(() => {
      const physical = this.translate(caller, address, false);
      const rest = this.machine.ram.bytes.subarray(physical, physical + restOfPage(address));
      const length = rest.indexOf(0);
      const ends = length >= 0;
      this.chargeAccess(ends ? length + 1 : rest.length, false);
      return Object.freeze({ text: rest.slice(0, ends ? length : rest.length), ends });
    });
  }

  copyInString(caller: Caller, address: number, limit: number, tooLong: ErrorName): Uint8Array {
    const bytes: number[] = [];
    for (;;) {
      const { text, ends } = this.copyInStringPiece(caller, address + bytes.length);
      bytes.push(...text);
      if (bytes.length >= limit) fail(tooLong);
      if (ends) return Uint8Array.from(bytes);
    }
  }

  copyInPath(caller: Caller, address: number, mayBeEmpty = false): string {
    const bytes = this.copyInString(caller, address, MAX_PATH_BYTES, "ENAMETOOLONG");
    if (bytes.length === 0 && !mayBeEmpty) fail("ENOENT");
    const path = decodeText(bytes).text;
    checkLengthOfNames(path);
    return path;
  }

  private translate({ process, space }: Caller, address: number, write: boolean): number {
    // The MMU would let the supervisor use pages that the caller may not.
    if (address >= USER_END || !regionAllowing(space, address, write ? "write" : "read")) fail("EFAULT");
    while (!this.translations.translate(process, address, write)) unlessAsleep(this.faults.begin(space));
    this.memoryEvents.callProgressed?.(process);
    return this.machine.mmu.physical;
  }

  private chargeAccess(size: number, write: boolean): void {
    const { cpu, mmu, activities } = this.machine;
    cpu.counter?.noteAccess(pageOf(mmu.physical));
    cpu.accesses++;
    const flags = mmu.leaf?.flags ?? 0;
    const kind = write ? "store" : "load";
    this.machine.charge(mmu.bus.timeAccess(activities.access, kind, mmu.physical, size, flags));
  }
}

/** A 64-bit number is passed as two words, the low one first. */
export const toWords = (number: number): number[] => [number % 2 ** 32, Math.floor(number / 2 ** 32)];
export const fromWords = (low = 0, high = 0): number => (high | 0) * 2 ** 32 + low;

/** How many bytes from the address lie on its page. */
export function restOfPage(address: number): number {
  return PAGE_SIZE - (address & OFFSET_MASK);
}

const STEPS_BETWEEN_INTERRUPTS = 16;

/**
 * Runs `step` until it has dealt with `total` bytes or pages, or returns 0. Each time it is told how
 * many are done. A long call leaves the kernel now and then, so that interrupts can be taken.
 */
export function inSteps({ call }: Caller, total: number, step: (done: number) => number): number {
  const earlierSteps = call.nextStep;
  for (let steps = 0; call.done < total; steps++) {
    if (steps === STEPS_BETWEEN_INTERRUPTS) throw SWITCH_AWAY;
    const amount = step(call.done);
    if (amount === 0) break;
    call.advance(amount, earlierSteps);
  }
  return call.done;
}
