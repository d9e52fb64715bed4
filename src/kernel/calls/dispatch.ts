import { hex } from "../../base/numbers.js";
import { linuxCallName, RARS_CALLS } from "../../isa/call-names.js";
import { Register } from "../../isa/registers.js";
import { Call } from "../process/call.js";
import type { Process } from "../process/process.js";
import { type CallFailure, ERRNO, fail, RESTART } from "../records/abi.js";
import { isUnlinkCall } from "./files/names.js";
import type { Parts } from "./handler.js";
import { type CallTable, callTable } from "./table.js";

/** What a handler has returned or thrown. */
type Outcome = number | undefined | CallFailure;

const ECALL_BYTES = 4;

/** Finds a system call's handler, runs it, and returns its result to the process. */
export class SystemCalls {
  private readonly table: CallTable;

  constructor(private readonly parts: Parts) {
    this.table = callTable(parts);
  }

  begin(process: Process): void {
    const { registers } = this.parts.scheduler.contextOf(process);
    const a = (index: number): number => (registers[Register.a0 + index] ?? 0) >>> 0;
    const args = [a(0), a(1), a(2), a(3), a(4), a(5)] as const;
    const number = a(7);
    const rars = RARS_CALLS[number] ?? "";
    const linux = linuxCallName(number) ?? "";
    // A few numbers are in both sets. A C library knows only Linux's.
    const meansLinux =
      process.program.executable.usesLibrary ||
      (linux === "unlinkat" && isUnlinkCall(this.parts.spaces.of(process), args));
    if (!meansLinux && this.table.rars[rars]) process.call = new Call(rars, "rars", args);
    else process.call = new Call(this.table.linux[linux] ? linux : String(number), "linux", args);
    this.resume(process, process.call);
  }

  resume(process: Process, call: Call): void {
    const { spaces, signals, timers } = this.parts;
    const handler = this.table[call.origin][call.name] ?? refuse(process, Number(call.name));
    signals.noteAwake(process);
    timers.cancelWakeUp(process);
    call.nextStep = 0;
    this.finish(process, handler({ process, space: spaces.of(process), call }, ...call.args));
  }

  finish(process: Process, outcome: Outcome): void {
    const { call } = process;
    const { scheduler, descriptors, memory, timers, log } = this.parts;
    if (!call) return;
    const failure = failureIn(outcome, call);
    const hasResult = failure !== RESTART && call.origin !== "kernel";
    const result = hasResult ? resultOf(outcome, call) : undefined;
    if (failure) this.warnOf(process, call, failure);
    if (failure === RESTART) scheduler.contextOf(process).pc -= ECALL_BYTES;
    if (result !== undefined) scheduler.contextOf(process).registers[Register.a0] = result;

    scheduler.unlock(process);
    descriptors.noteCallEnd(process);
    memory.on.callEnded?.(process);
    timers.cancelWakeUp(process);
    process.call = undefined;
    if (call.origin === "kernel") return;
    log.note("syscall", process.pid, () => {
      // The call has as many arguments as its handler has parameters after the caller.
      const parameters = this.table[call.origin][call.name]?.length ?? 0;
      const args = call.args.slice(0, Math.max(0, parameters - 1));
      return { name: call.name, arguments: args, result: result ?? null, error: failure?.error ?? null };
    });
  }

  private warnOf(process: Process, { name, origin, args }: Call, { error, warning }: CallFailure): void {
    const { scheduler } = this.parts;
    // In RARS these calls cannot fail, so programs do not look at the result.
    if (origin === "rars") scheduler.warn(process, `${name} fails with ${error}, given ${hex(args[0])}`);
    if (warning) scheduler.warnOnce(process, `${warning}, so it returns ${error}`);
  }
}

/** As on Linux, a read or write that fails part of the way is no failure, and reports how far it got. */
function failureIn(outcome: Outcome, call: Call): CallFailure | undefined {
  const gotPartWay = call.countsBytes && call.done > 0;
  return typeof outcome === "object" && !gotPartWay ? outcome : undefined;
}

function resultOf(outcome: Outcome, call: Call): number | undefined {
  if (typeof outcome !== "object") return outcome;
  return failureIn(outcome, call) ? -ERRNO[outcome.error] : call.done;
}

function refuse({ program }: Process, number: number): never {
  const rars = program.executable.usesLibrary ? undefined : RARS_CALLS[number]?.replaceAll("_", " ");
  const linux = linuxCallName(number);
  const name = [rars && `RARS's ${rars}`, linux && `Linux's ${linux}`].filter(Boolean).join(", or ");
  return fail("ENOSYS", `there is no system call ${number}${name && ` (${name})`} here`);
}
