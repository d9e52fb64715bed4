/**
 * Running a signal's handler. The kernel saves the registers in a frame on the process's stack, and
 * sets the PC to the handler. The handler returns to two instructions that call `rt_sigreturn`, which
 * loads the registers again. If a fault sent the signal, the instruction that faulted then runs again.
 */

import { hex } from "../../../base/numbers.js";
import { PAGE_SIZE } from "../../../base/page.js";
import { Register } from "../../../isa/registers.js";
import { maskOf, SA, SIG_DFL, type SignalState, UNBLOCKABLE } from "../../lifecycle/signals.js";
import { fail, SIGNAL_RETURN, SIGNALS, type SignalInfo, signalName } from "../../records/abi.js";
import { regionAllowing } from "../../spaces/access-check.js";
import type { AddressSpace } from "../../spaces/address-space.js";
import type { FileStore } from "../../spaces/file-store.js";
import { anonymousRegion } from "../../spaces/regions.js";
import type { Handlers, Parts } from "../handler.js";
import { placeAnywhere } from "../memory/placement.js";
import type { Caller } from "../user-memory.js";

/** Linux's `struct rt_sigframe`, in words. The PC is saved in the place of x0. The rest is for a floating-point unit. */
const FRAME = { INFO: 0, CONTEXT: 32, ALT_STACK: 34, MASK: 37, REGISTERS: 72, USED: 104, BYTES: 944 };
/** In bytes. The pc is there, and then registers 1 to 31. */
export const SAVED_REGISTERS_OFFSET = 4 * FRAME.REGISTERS;
const SS = { ONSTACK: 1, DISABLE: 2, AUTODISARM: 1 << 31, MIN_BYTES: 2048 };
const STACK_ALIGNMENT = 16;
const RETURN_PAGE = "signal return";
/** li a7, 139; ecall */
const RETURN_CODE = new Uint8Array(Uint32Array.of(0x08b00893, 0x00000073).buffer);

export const maskFromWords = ([low = 0, high = 0]: readonly number[]): bigint =>
  ((BigInt(high) << 32n) | BigInt(low)) & ~UNBLOCKABLE;
export const maskWords = (mask: bigint): number[] =>
  [mask, mask >> 32n].map((part) => Number(BigInt.asUintN(32, part)));

/** A siginfo_t. */
export function infoWords({ signal, code, fields }: SignalInfo): number[] {
  const words = [signal, 0, code, ...fields];
  return Array.from({ length: FRAME.CONTEXT }, (_, index) => words[index] ?? 0);
}

/** Gives the address that handlers return to. A process with no handler never has the page. */
export function mapReturnPage(files: FileStore, space: AddressSpace): number {
  const source = files.builtIn(RETURN_PAGE, RETURN_CODE);
  const known = space.regions.all.find((region) => region.source === source);
  if (known) return known.first * PAGE_SIZE;
  // It goes far from the program's own mappings, which may count on what lies next to them.
  const first = placeAnywhere(space, 1, SIGNAL_RETURN);
  space.addRegion({
    ...anonymousRegion(RETURN_PAGE, first, first + 1),
    writable: false,
    executable: true,
    source,
    sourceOffset: -first,
  });
  return first * PAGE_SIZE;
}

export function signalFrameCalls({ signals, scheduler, exit, files, log, user }: Parts): Handlers {
  const stackPointer = ({ process }: Caller): number =>
    (scheduler.contextOf(process).registers[Register.sp] ?? 0) >>> 0;

  function allowsFrame({ space }: Caller, frame: number, write: boolean): boolean {
    if (frame < 0) return false;
    const lastByte = frame + 4 * FRAME.USED - 1;
    return [frame, lastByte].every((address) => regionAllowing(space, address, write ? "write" : "read"));
  }

  return {
    /** The kernel makes this call on the way back to user mode, when a signal is pending. */
    "deliver signal"(caller) {
      const { process, space, call } = caller;
      const state = signals.of(process);
      const info = call.once(() => signals.next(process));
      if (!info) return undefined;
      const { handler, flags, mask } = state.actionFor(info.signal);
      const context = scheduler.contextOf(process);
      const { altStack } = state;
      if (handler === SIG_DFL) return void exit.kill(process, info);

      const pointer = stackPointer(caller);
      const wasOnAltStack = isOnAltStack(state, pointer);
      const movesToAltStack = flags & SA.ONSTACK && altStack && !wasOnAltStack;
      const top = movesToAltStack ? altStack.base + altStack.size : pointer;
      const frame = Math.floor((top - FRAME.BYTES) / STACK_ALIGNMENT) * STACK_ALIGNMENT;
      const overflowsAltStack = wasOnAltStack && !isOnAltStack(state, frame);
      if (!allowsFrame(caller, frame, true) || overflowsAltStack) {
        const reason = `${info.reason}, and the stack has no room to run the handler for ${signalName(info.signal)}`;
        return void exit.kill(process, { signal: SIGNALS.SIGSEGV, reason });
      }
      const words = new Uint32Array(FRAME.USED);
      words.set(infoWords(info), FRAME.INFO);
      words.set(altStackWords(state, pointer), FRAME.ALT_STACK);
      words.set(maskWords(state.savedMask ?? state.blocked), FRAME.MASK);
      words.set([context.pc, ...context.registers.subarray(1, 32)], FRAME.REGISTERS);
      user.copyOut(caller, frame, new Uint8Array(words.buffer));

      log.note("handler", process.pid, () => {
        return {
          ...scheduler.locate(process),
          signal: signalName(info.signal),
          reason: info.reason,
          handler: process.program.nameOf(handler),
        };
      });
      context.registers[Register.ra] = mapReturnPage(files, space);
      context.registers[Register.sp] = frame;
      context.registers.set([info.signal, frame, frame + 4 * FRAME.CONTEXT], Register.a0);
      context.pc = handler;
      state.savedMask = undefined;
      state.blocked |= mask | (flags & SA.NODEFER ? 0n : maskOf(info.signal));
      if (flags & SA.RESETHAND) state.shared.actions.delete(info.signal);
      if ((altStack?.flags ?? 0) & SS.AUTODISARM) state.altStack = undefined;
      return undefined;
    },

    rt_sigreturn(caller) {
      const { process } = caller;
      const frame = stackPointer(caller);
      if (!allowsFrame(caller, frame, false))
        return void exit.kill(process, {
          signal: SIGNALS.SIGSEGV,
          reason: `a handler returned, but there is no signal frame at ${hex(frame)}`,
        });
      const words = user.copyInWords(caller, frame, FRAME.USED);
      const state = signals.of(process);
      const context = scheduler.contextOf(process);
      const [pc = 0, ...registers] = words.slice(FRAME.REGISTERS);
      const [base = 0, flags = 0, size = 0] = words.slice(FRAME.ALT_STACK);
      state.blocked = maskFromWords(words.slice(FRAME.MASK));
      if (flags & SS.AUTODISARM) state.altStack = { base, size, flags: SS.AUTODISARM };
      context.registers.set(registers, 1);
      context.pc = pc;
      log.note("handler-return", process.pid, () =>
        process.program.locate(pc, undefined, scheduler.stateOf(process)),
      );
      return undefined;
    },

    sigaltstack(caller, address, oldAddress) {
      const state = signals.of(caller.process);
      const pointer = stackPointer(caller);
      const [base, flags = 0, size = 0] = address === 0 ? [] : user.copyInWords(caller, address, 3);
      const mode = flags & ~SS.AUTODISARM;
      if (base !== undefined && isOnAltStack(state, pointer)) fail("EPERM");
      if (mode > SS.DISABLE) fail("EINVAL");
      if (base !== undefined && mode !== SS.DISABLE && size < SS.MIN_BYTES) fail("ENOMEM");
      if (oldAddress !== 0) user.copyOutWords(caller, oldAddress, altStackWords(state, pointer));
      if (base !== undefined)
        state.altStack = mode === SS.DISABLE ? undefined : { base, size, flags: flags & SS.AUTODISARM };
      return 0;
    },
  };
}

function isOnAltStack({ altStack }: SignalState, address: number): boolean {
  return altStack !== undefined && address > altStack.base && address <= altStack.base + altStack.size;
}

/** A `stack_t`. */
function altStackWords(state: SignalState, pointer: number): number[] {
  const { altStack } = state;
  if (!altStack) return [0, SS.DISABLE, 0];
  const inUse = isOnAltStack(state, pointer) ? SS.ONSTACK : 0;
  return [altStack.base, altStack.flags | inUse, altStack.size];
}
