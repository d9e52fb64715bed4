/** Who has called whom. Unwinding only looks: it changes nothing, and costs no cycle. */
import type { CallFrames } from "../../elf/call-frames.js";
import { Register } from "../../isa/registers.js";
import { SAVED_REGISTERS_OFFSET } from "../../kernel/calls/processes/signal-frame.js";
import { SIGNAL_RETURN } from "../../kernel/records/abi.js";
import type { ThreadState } from "../../kernel/records/options.js";

export interface StackFrame {
  /** The instruction that it is at. In a caller, that is the call. */
  readonly pc: number;
  readonly sp: number;
}

const INSTRUCTION_BYTES = 4;

/** The innermost first. It ends where it can go no further, or after `limit` frames. */
export function* stackFrames(
  frames: CallFrames,
  firstPc: number,
  thread: ThreadState,
  limit: number,
): Generator<StackFrame> {
  let registers = Array.from({ length: 32 }, (_, number) => (thread.registers[number] ?? 0) >>> 0);
  let pc = firstPc;
  // Only a frame that was stopped from outside still has its return address in ra.
  let isInterrupted = true;
  for (let count = 0; count < limit; count++) {
    const sp = registers[Register.sp] ?? 0;
    yield { pc, sp };

    if (pc >= SIGNAL_RETURN - INSTRUCTION_BYTES && pc <= SIGNAL_RETURN + INSTRUCTION_BYTES) {
      // A handler's caller is whatever the signal interrupted. The saved pc takes the place of register 0.
      registers = registers.map(
        (_, number) => thread.readWord(sp + SAVED_REGISTERS_OFFSET + 4 * number) ?? 0,
      );
      pc = registers[0] ?? 0;
      isInterrupted = true;
      continue;
    }
    // The library's few functions in assembly have no rule, and keep nothing on the stack.
    const rule = frames.ruleAt(pc);
    if (!isInterrupted && !rule?.saved.has(Register.ra)) return;
    const callersSp = rule ? (registers[rule.register] ?? 0) + rule.offset : sp;
    for (const [number, offset] of rule?.saved ?? [])
      registers[number] = offset === null ? 0 : (thread.readWord(callersSp + offset) ?? 0);
    registers[Register.sp] = callersSp;

    const returnAddress = registers[Register.ra] ?? 0;
    if (returnAddress === 0) return;
    pc = returnAddress === SIGNAL_RETURN ? returnAddress : returnAddress - INSTRUCTION_BYTES;
    isInterrupted = false;
  }
}
