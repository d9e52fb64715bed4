import { hex } from "../../base/numbers.js";
import { quote, utf8 } from "../../base/text.js";
import type { Console, OutputStream } from "../../hardware/terminal.js";
import { regionAllowing } from "../memory/access-check.js";
import { type Scheduler, SWITCH_AWAY } from "../process/scheduler.js";
import { fail } from "../records/abi.js";
import type { Caller, Handlers } from "./handler.js";
import { inSteps, restOfPage, type UserMemory } from "./user-memory.js";

/** A read may always return less than was asked for. */
const MAX_READ_BYTES = 2 ** 20;

/** RARS's console calls, and `read` and `write` on the console. */
export class ConsoleCalls {
  constructor(
    private readonly console: Console,
    private readonly scheduler: Scheduler,
    private readonly user: UserMemory,
  ) {}

  readonly rars: Handlers = {
    print_int: (caller, value) => this.print(caller, utf8(String(value | 0))),
    print_unsigned: (caller, value) => this.print(caller, utf8(String(value))),
    print_hex: (caller, value) => this.print(caller, utf8(hex(value))),
    print_binary: (caller, value) => this.print(caller, utf8(value.toString(2).padStart(32, "0"))),
    print_char: (caller, value) => this.print(caller, Uint8Array.of(value)),
    print_string: (caller, address) => {
      this.scheduler.lock(caller.process, this.console);
      inSteps(caller, Infinity, (done) => {
        const { text, ends } = this.user.copyInStringPiece(caller, address + done);
        this.print(caller, text);
        return ends ? 0 : text.length;
      });
    },
    read_char: (caller) => this.takeInput(caller, 1, false)[0] ?? -1,
    /** As `fgets`: at most `size - 1` bytes, with the newline, and then a zero. */
    read_string: (caller, address, size) => {
      if ((size | 0) < 1) return;
      const line = this.takeInput(caller, size - 1, true);
      const withoutReturn = line.at(-2) === 13 && line.at(-1) === 10 ? [...line.subarray(0, -2), 10] : line;
      this.user.copyOut(caller, address, Uint8Array.from([...withoutReturn, 0]));
    },
    read_int: (caller) => {
      const line = this.takeInput(caller, Infinity, true);
      const text = new TextDecoder().decode(line).trim();
      const value = /^[-+]?\d+$/.test(text) ? Number(text) : Number.NaN;
      if (value >= -(2 ** 31) && value < 2 ** 31) return value;
      const problem =
        line.length === 0 ? "the input has ended" : `${quote(text)} is not a 32-bit whole number`;
      this.scheduler.warn(caller.process, `read_int returns 0, as ${problem}`);
      return 0;
    },
  };

  read(caller: Caller, address: number, count: number): number {
    // Input that has been taken cannot be put back, so a bad buffer is refused first.
    if (count > 0 && !regionAllowing(caller.space, address, true)) fail("EFAULT");
    const bytes = this.takeInput(caller, count, false);
    return inSteps(caller, bytes.length, (done) => {
      const piece = bytes.subarray(done, done + restOfPage(address + done));
      this.user.copyOut(caller, address + done, piece);
      return piece.length;
    });
  }

  write(caller: Caller, stream: OutputStream, address: number, count: number): number {
    this.scheduler.lock(caller.process, this.console);
    return inSteps(caller, count, (done) => {
      const size = Math.min(count - done, restOfPage(address + done));
      this.console.print(this.user.copyIn(caller, address + done, size), stream);
      return size;
    });
  }

  private print({ process }: Caller, bytes: Uint8Array): undefined {
    this.scheduler.lock(process, this.console);
    this.console.print(bytes, "stdout");
  }

  private takeInput({ call }: Caller, limit: number, oneLine: boolean): Uint8Array {
    // The trap's cycles pass first. Then the run goes the same way whether the input is there yet or not.
    const isFirstAttempt = call.nextStep === call.steps.length;
    call.once(() => true);
    if (isFirstAttempt) throw SWITCH_AWAY;
    return call.once(() => {
      const bytes = this.console.take(Math.min(limit, MAX_READ_BYTES), oneLine);
      if (!bytes) throw SWITCH_AWAY;
      return Object.freeze({ bytes });
    }).bytes;
  }
}
