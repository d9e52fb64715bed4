import { hex } from "../../base/numbers.js";
import { linuxCallName, RARS_CALLS } from "../../isa/call-names.js";
import { Register } from "../../isa/registers.js";
import type { MemoryParts } from "../memory/memory.js";
import { Call } from "../process/call.js";
import type { Process } from "../process/process.js";
import type { Scheduler } from "../process/scheduler.js";
import { type CallFailure, ERRNO, fail } from "../records/abi.js";
import type { EventLog } from "../records/events.js";
import type { Handler, Handlers } from "./handler.js";

const MAX_MISSING_CALLS = 100;

/** Finds a system call's handler, runs it, and returns its result to the process. */
export class SystemCalls {
  /** The unknown calls that have been warned of. */
  private readonly missing = new Set<number>();

  constructor(
    private readonly memory: MemoryParts<"spaces" | "frames" | "pins">,
    private readonly rars: Handlers,
    private readonly linux: Handlers,
    private readonly scheduler: Scheduler,
    private readonly log: EventLog,
  ) {}

  begin(process: Process): void {
    const { registers } = this.scheduler.contextOf(process);
    const a = (index: number): number => (registers[Register.a0 + index] ?? 0) >>> 0;
    process.call = new Call(a(7), [a(0), a(1), a(2), a(3), a(4), a(5)]);
    this.resume(process, process.call);
  }

  resume(process: Process, call: Call): void {
    const { handler } = this.find(call.number) ?? this.refuse(process, call.number);
    call.nextStep = 0;
    this.finish(process, handler({ process, space: this.memory.spaces.of(process), call }, ...call.args));
  }

  finish(process: Process, outcome: number | undefined | CallFailure): void {
    const { call } = process;
    if (!call) return;
    // As on Linux, a read or write that fails part of the way reports how far it got.
    const error = typeof outcome === "object" && !(call.countsBytes && call.done > 0) ? outcome.error : null;
    const result = error ? -ERRNO[error] : typeof outcome === "object" ? call.done : outcome;
    const found = this.find(call.number);
    // In RARS these calls cannot fail, so programs do not look at the result.
    if (error && found?.isRars)
      this.scheduler.warn(process, `${found.name} fails with ${error}, given ${hex(call.args[0])}`);
    if (result !== undefined) this.scheduler.contextOf(process).registers[Register.a0] = result;

    this.scheduler.unlock(process);
    this.memory.frames.release(process);
    this.memory.pins.noteProgress(process);
    process.call = undefined;
    this.log.note("syscall", process.pid, () => {
      // The call has as many arguments as its handler has parameters after the caller.
      const args = call.args.slice(0, Math.max(0, (found?.handler.length ?? 0) - 1));
      return { name: found?.name ?? String(call.number), arguments: args, result: result ?? null, error };
    });
  }

  private find(number: number): { name: string; handler: Handler; isRars: boolean } | undefined {
    const [rarsName = "", name = ""] = [RARS_CALLS[number], linuxCallName(number)];
    const [rars, linux] = [this.rars[rarsName], this.linux[name]];
    return rars
      ? { name: rarsName, handler: rars, isRars: true }
      : linux && { name, handler: linux, isRars: false };
  }

  private refuse(process: Process, number: number): never {
    if (!this.missing.has(number) && this.missing.size < MAX_MISSING_CALLS) {
      const [rars, linux] = [RARS_CALLS[number]?.replaceAll("_", " "), linuxCallName(number)];
      const name = [rars && `RARS's ${rars}`, linux && `Linux's ${linux}`].filter(Boolean).join(", or ");
      this.missing.add(number);
      this.scheduler.warn(
        process,
        `there is no system call ${number}${name && ` (${name})`} here, so it returns ENOSYS`,
      );
    }
    return fail("ENOSYS");
  }
}
