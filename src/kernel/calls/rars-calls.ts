/** The console calls of the RARS simulator, which courses in assembly use. */
import { hex } from "../../base/numbers.js";
import { quote, utf8 } from "../../base/text.js";
import { takeInput } from "./files/streams.js";
import type { Handlers, Parts } from "./handler.js";
import { type Caller, inSteps } from "./user-memory.js";

const NEWLINE = 10;
const RETURN = 13;

export function rarsCalls({ console, scheduler, user, exit }: Parts): Handlers {
  function print({ process }: Caller, bytes: Uint8Array): undefined {
    scheduler.lock(process, console);
    console.print(bytes, "stdout");
  }

  return {
    exit: ({ process }) => exit.withStatus(process, 0),
    print_int: (caller, value) => print(caller, utf8(String(value | 0))),
    print_unsigned: (caller, value) => print(caller, utf8(String(value))),
    print_hex: (caller, value) => print(caller, utf8(hex(value))),
    print_binary: (caller, value) => print(caller, utf8(value.toString(2).padStart(32, "0"))),
    print_char: (caller, value) => print(caller, Uint8Array.of(value)),
    read_char: (caller) => takeInput(console, caller, 1, false)[0] ?? -1,

    print_string(caller, address) {
      scheduler.lock(caller.process, console);
      inSteps(caller, Infinity, (done) => {
        const { text, ends } = user.copyInStringPiece(caller, address + done);
        print(caller, text);
        return ends ? 0 : text.length;
      });
    },

    /** As `fgets`: at most `size - 1` bytes, with the newline, and then a zero. */
    read_string(caller, address, size) {
      if ((size | 0) < 1) return;
      const line = takeInput(console, caller, size - 1, true);
      const endsAsOnWindows = line.at(-2) === RETURN && line.at(-1) === NEWLINE;
      const withoutReturn = endsAsOnWindows ? [...line.subarray(0, -2), NEWLINE] : line;
      user.copyOut(caller, address, Uint8Array.from([...withoutReturn, 0]));
    },

    read_int(caller) {
      const line = takeInput(console, caller, Infinity, true);
      const text = new TextDecoder().decode(line).trim();
      const value = /^[-+]?\d+$/.test(text) ? Number(text) : Number.NaN;
      if (value >= -(2 ** 31) && value < 2 ** 31) return value;
      const problem =
        line.length === 0 ? "the input has ended" : `${quote(text)} is not a 32-bit whole number`;
      scheduler.warn(caller.process, `read_int returns 0, as ${problem}`);
      return 0;
    },
  };
}
