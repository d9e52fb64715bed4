import { Unsaved } from "../base/snapshot.js";
import type { Probes } from "./probes.js";

export type OutputStream = "stdout" | "stderr";

/** The world outside the machine. A rewind undoes neither what was typed nor what was printed. */
export class Terminal extends Unsaved {
  /** All the input so far. */
  input: Uint8Array = new Uint8Array(0);
  inputEnded = false;
  /** At a keyboard, `read` returns a line at a time. From a pipe or a file it fills its buffer. */
  interactive = false;
  /** Whether stdout is a screen. A C library then writes each line at once, and otherwise a buffer at a time. */
  isScreen = false;
  /** How many bytes of output have ever been passed on. */
  printed = 0;
  onOutput: ((bytes: Uint8Array, stream: OutputStream) => void) | undefined;

  type(bytes: Uint8Array): void {
    const length = this.input.length + bytes.length;
    const fits = length <= this.input.buffer.byteLength;
    const grown = fits
      ? new Uint8Array(this.input.buffer, 0, length)
      : new Uint8Array(2 * length).subarray(0, length);
    if (!fits) grown.set(this.input);
    grown.set(bytes, this.input.length);
    this.input = grown;
  }
}

const NEWLINE = 10;
const RETURN = 13;

/** The machine's end of the terminal. */
export class Console {
  /** How many bytes of the terminal's input the programs have read. */
  consumed = 0;
  /** How many bytes the programs have printed. */
  written = 0;
  /** The machine is stopped, taking no simulated time, until there is more input. */
  needsInput = false;
  /** How often that has happened. It depends on when the input was typed, unlike all else in the run. */
  inputWaits = 0;

  constructor(
    readonly terminal: Terminal,
    private readonly probes: Probes,
  ) {}

  /** Up to `limit` bytes, or undefined if what is typed next could change the answer. */
  take(limit: number, oneLine: boolean): Uint8Array | undefined {
    const { input, inputEnded, interactive } = this.terminal;
    const start = this.consumed + (oneLine && limit > 0 ? this.leftoverLineEnding() : 0);
    let bytes = input.subarray(start, start + limit);
    const newline = oneLine || interactive ? bytes.indexOf(NEWLINE) : -1;
    if (newline >= 0) bytes = bytes.subarray(0, newline + 1);
    this.needsInput = newline < 0 && bytes.length < limit && !inputEnded;
    if (this.needsInput) {
      this.inputWaits++;
      this.probes.stopRequested = true;
      return undefined;
    }
    this.consumed = start + bytes.length;
    return bytes.slice();
  }

  /** The length of the line ending that comes next, if an earlier read stopped just in front of it. */
  private leftoverLineEnding(): number {
    const { input } = this.terminal;
    if (this.consumed === 0 || input[this.consumed - 1] === NEWLINE) return 0;
    const returns = input[this.consumed] === RETURN ? 1 : 0;
    const next = input[this.consumed + returns];
    if (next === NEWLINE) return returns + 1;
    return next === undefined ? returns : 0;
  }

  /** What is printed again after a rewind is not passed on again. */
  print(bytes: Uint8Array, stream: OutputStream): void {
    const { terminal } = this;
    this.written += bytes.length;
    if (this.written <= terminal.printed) return;
    terminal.printed = this.written;
    terminal.onOutput?.(bytes, stream);
  }
}
