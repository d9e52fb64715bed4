import { Random } from "../../base/random.js";
import { printable } from "../../base/text.js";
import { PagerFailure } from "../source.js";

const SUCCESS = 0;
const BAD_DESCRIPTOR = 8;
const NOT_SUPPORTED = 52;
const STDERR = 2;
/** A longer line is broken. */
const LONGEST_LINE = 4096;

/** As little of the WebAssembly System Interface as lets a C library print. It has no file, no real clock and no real chance. */
export class Wasi {
  private unfinished = "";
  private complaint = "";
  private time = 0n;
  private readonly chance = new Random(1);
  private readonly decoder = new TextDecoder();

  constructor(
    private readonly memory: () => DataView,
    private readonly print: (line: string) => void,
    private readonly countWrite: () => void,
  ) {}

  imports(): WebAssembly.ModuleImports {
    const noStrings = (count: number, size: number): number => {
      this.memory().setUint32(count, 0, true);
      this.memory().setUint32(size, 0, true);
      return SUCCESS;
    };
    const calls = {
      fd_write: this.write.bind(this),
      // The library asks which folders it has been given, until it gets this answer.
      fd_prestat_get: () => BAD_DESCRIPTOR,
      environ_sizes_get: noStrings,
      environ_get: () => SUCCESS,
      random_get: (start: number, length: number): number => {
        const bytes = new Uint8Array(this.memory().buffer, start, length);
        for (let index = 0; index < length; index++) bytes[index] = this.chance.below(256);
        return SUCCESS;
      },
      clock_time_get: (_clock: number, _precision: bigint, result: number): number => {
        this.time += 1000n;
        this.memory().setBigUint64(result, this.time, true);
        return SUCCESS;
      },
      proc_exit: (status: number): never => {
        throw new PagerFailure("crash", `called exit(${status})`, undefined, this.lastComplaint());
      },
    };
    const refuse = (): number => NOT_SUPPORTED;
    return new Proxy(calls, {
      get: (_, name) => (Object.hasOwn(calls, name) ? Reflect.get(calls, name) : refuse),
    });
  }

  /** What it last printed on stderr in this turn, as a failed assert does. */
  lastComplaint(): string | undefined {
    const line = this.complaint.trim().split("\n").at(-1);
    return line ? `It said: ${printable(line)}` : undefined;
  }

  /** At the end of a turn. */
  flush(): void {
    if (this.unfinished) this.print(this.unfinished);
    this.unfinished = "";
    this.complaint = "";
  }

  /** `pieces` is the address of `count` pairs of an address and a length. */
  private write(descriptor: number, pieces: number, count: number, result: number): number {
    this.countWrite();
    const view = this.memory();
    let written = 0;
    for (let piece = 0; piece < count; piece++) {
      const start = view.getUint32(pieces + 8 * piece, true);
      const length = view.getUint32(pieces + 8 * piece + 4, true);
      const bytes = new Uint8Array(view.buffer, start, Math.min(length, 2 ** 20));
      this.add(descriptor, this.decoder.decode(bytes, { stream: true }));
      written += length;
    }
    view.setUint32(result, written, true);
    return SUCCESS;
  }

  private add(descriptor: number, text: string): void {
    if (descriptor === STDERR) this.complaint = (this.complaint + text).slice(-300);
    this.unfinished += text;
    const end =
      this.unfinished.length > LONGEST_LINE ? this.unfinished.length : this.unfinished.lastIndexOf("\n") + 1;
    if (end === 0) return;
    this.print(this.unfinished.slice(0, end).replace(/\n$/, ""));
    this.unfinished = this.unfinished.slice(end);
  }
}
