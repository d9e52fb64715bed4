/** RARS's console calls, and `read` and `write` on the console. */
import { hex } from "../../base/numbers.js";
import { quote, utf8 } from "../../base/text.js";
import type { OutputStream } from "../files/console.js";
import { SWITCH_AWAY } from "../scheduler.js";
import { warn } from "../translation.js";
import type { CallContext, Handler } from "./context.js";
import { lock } from "./locks.js";
import { copyIn, copyInStringPiece, copyOut, inSteps, restOfPage } from "./user-memory.js";

/** A read may always return less than was asked for. */
const MAX_READ_BYTES = 2 ** 20;

function print(context: CallContext, bytes: Uint8Array): undefined {
  lock(context, context.kernel.console);
  context.kernel.console.print(bytes, "stdout");
}

export const printInt: Handler = (context, value) => print(context, utf8(String(value | 0)));
export const printUnsigned: Handler = (context, value) => print(context, utf8(String(value)));
export const printHex: Handler = (context, value) => print(context, utf8(hex(value)));
export const printBinary: Handler = (context, value) =>
  print(context, utf8(value.toString(2).padStart(32, "0")));
export const printChar: Handler = (context, value) => print(context, Uint8Array.of(value));

export const printString: Handler = (context, address) => {
  lock(context, context.kernel.console);
  inSteps(context, Infinity, (done) => {
    const { text, ends } = copyInStringPiece(context, address + done);
    print(context, text);
    return ends ? 0 : text.length;
  });
  return undefined;
};

export function writeConsole(
  context: CallContext,
  stream: OutputStream,
  address: number,
  count: number,
): number {
  lock(context, context.kernel.console);
  return inSteps(context, count, (done) => {
    const bytes = copyIn(context, address + done, Math.min(count - done, restOfPage(address + done)));
    context.kernel.console.print(bytes, stream);
    return bytes.length;
  });
}

function takeInput({ kernel, call }: CallContext, limit: number, oneLine: boolean): Uint8Array {
  // The trap is paid for first. Then the run goes the same way whether the input is there yet or not.
  const isFirstAttempt = call.nextStep === call.steps.length;
  call.once(() => true);
  if (isFirstAttempt) throw SWITCH_AWAY;
  return call.once(() => {
    const bytes = kernel.console.take(Math.min(limit, MAX_READ_BYTES), oneLine);
    if (bytes) return Object.freeze({ bytes });
    kernel.machine.probes.stopRequested = true;
    throw SWITCH_AWAY;
  }).bytes;
}

export function readConsole(context: CallContext, address: number, count: number): number {
  const bytes = takeInput(context, count, false);
  return inSteps(context, bytes.length, (done) => {
    const piece = bytes.subarray(done, done + restOfPage(address + done));
    copyOut(context, address + done, piece);
    return piece.length;
  });
}

export const readChar: Handler = (context) => takeInput(context, 1, false)[0] ?? -1;

/** As `fgets`: at most `size - 1` bytes, with the newline, and then a zero. */
export const readString: Handler = (context, address, size) => {
  if ((size | 0) < 1) return undefined;
  const line = takeInput(context, size - 1, true);
  const withoutReturn = line.at(-2) === 13 && line.at(-1) === 10 ? [...line.subarray(0, -2), 10] : line;
  copyOut(context, address, Uint8Array.from([...withoutReturn, 0]));
  return undefined;
};

export const readInt: Handler = (context) => {
  const line = takeInput(context, Infinity, true);
  const text = new TextDecoder().decode(line).trim();
  const value = /^[-+]?\d+$/.test(text) ? Number(text) : Number.NaN;
  if (value >= -(2 ** 31) && value < 2 ** 31) return value;
  const problem = line.length === 0 ? "the input has ended" : `${quote(text)} is not a 32-bit whole number`;
  warn(context.kernel, context.process, `read_int returns 0, as ${problem}`);
  return 0;
};
