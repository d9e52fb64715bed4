/**
 * A system call's buffers go through the MMU like any access, a page at a time, and can fault like
 * any access. Each page is a step of the call, so one that was copied before a sleep is not copied again.
 */
import { OFFSET_MASK, PAGE_SIZE, pageOf } from "../../base/page.js";
import { type ErrorName, fail, USER_END } from "../abi.js";
import { pageFault } from "../fault.js";
import { checkAccess, Violation } from "../memory/access-check.js";
import { SWITCH_AWAY } from "../scheduler.js";
import { translateForKernel } from "../translation.js";
import type { CallContext } from "./context.js";

/** Faults the page in if need be, and returns the physical address, which is good until the next sleep. */
export function touch({ kernel, process }: CallContext, address: number, write: boolean): number {
  const { machine, pins, replacement } = kernel;
  // The MMU would let the supervisor reach pages that the caller may not.
  if (address >= USER_END || checkAccess(process.space, address, write) instanceof Violation) fail("EFAULT");
  while (!translateForKernel(kernel, process, address, write)) pageFault(kernel, process);
  pins.noteProgress(process);
  replacement.noteAccess(pageOf(machine.mmu.physical));
  machine.cpu.accesses++;
  machine.charge(machine.activities.access);
  return machine.mmu.physical;
}

/** How many bytes from the address lie on its page. */
export function restOfPage(address: number): number {
  return PAGE_SIZE - (address & OFFSET_MASK);
}

export function copyIn(context: CallContext, address: number, length: number): Uint8Array {
  const bytes = new Uint8Array(length);
  for (let done = 0; done < length; ) {
    const size = Math.min(length - done, restOfPage(address + done));
    const piece = context.call.once(() => {
      const physical = touch(context, address + done, false);
      return context.kernel.machine.ram.bytes.slice(physical, physical + size);
    });
    bytes.set(piece, done);
    done += size;
  }
  return bytes;
}

export function copyOut(context: CallContext, address: number, bytes: Uint8Array): void {
  for (let done = 0; done < bytes.length; ) {
    const piece = bytes.subarray(done, done + restOfPage(address + done));
    context.call.once(() => {
      const physical = touch(context, address + done, true);
      context.kernel.machine.ram.write(pageOf(physical), piece, physical & OFFSET_MASK);
    });
    done += piece.length;
  }
}

export function copyInWord(context: CallContext, address: number): number {
  return new DataView(copyIn(context, address, 4).buffer).getUint32(0, true);
}

export function copyOutWords(context: CallContext, address: number, words: readonly number[]): void {
  const view = new DataView(new ArrayBuffer(4 * words.length));
  for (const [index, word] of words.entries()) view.setUint32(4 * index, word, true);
  copyOut(context, address, new Uint8Array(view.buffer));
}

/** As much of a string as lies on this page, and whether its final zero does. */
export function copyInStringPiece(
  context: CallContext,
  address: number,
): { text: Uint8Array; ends: boolean } {
  return context.call.once(() => {
    const physical = touch(context, address, false);
    const rest = context.kernel.machine.ram.bytes.subarray(physical, physical + restOfPage(address));
    const length = rest.indexOf(0);
    return Object.freeze({ text: rest.slice(0, length < 0 ? undefined : length), ends: length >= 0 });
  });
}

export function copyInString(
  context: CallContext,
  address: number,
  limit: number,
  tooLong: ErrorName,
): Uint8Array {
  const bytes: number[] = [];
  for (;;) {
    const { text, ends } = copyInStringPiece(context, address + bytes.length);
    bytes.push(...text);
    if (bytes.length >= limit) fail(tooLong);
    if (ends) return Uint8Array.from(bytes);
  }
}

const PAGES_BETWEEN_BREATHS = 16;

/**
 * Runs `step` until it has dealt with `total` bytes or pages, or returns 0. Each time it is told how
 * many are behind it. A long call stops now and then, so that interrupts can be taken.
 */
export function inSteps({ call }: CallContext, total: number, step: (done: number) => number): number {
  const earlierSteps = call.nextStep;
  for (let steps = 0; call.done < total; steps++) {
    if (steps === PAGES_BETWEEN_BREATHS) throw SWITCH_AWAY;
    const amount = step(call.done);
    if (amount === 0) break;
    call.advance(amount, earlierSteps);
  }
  return call.done;
}
