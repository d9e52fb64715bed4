/** What each of gdb's requests does. One that is not in the table gets an empty reply, which says that it is unknown. */
import { InputError } from "../../../../base/input-error.js";
import { OFFSET_MASK, PAGE_SIZE } from "../../../../base/page.js";
import { sentencesOf } from "../../../../explain/sentences.js";
import { Register } from "../../../../isa/registers.js";
import { threadOf } from "../../../../kernel/records/events.js";
import { haltReasonOf } from "../../../../system/inspection/progress.js";
import { writeMemory, writeRegister } from "../../../../system/rewind/experiments.js";
import { monitor } from "./monitor.js";
import { inHex, MAX_PACKET_BYTES } from "./packets.js";
import { fileData, PC_REGISTER, pieceOf, statusOfFile, stopReply, TARGET_DESCRIPTION } from "./replies.js";
import type { GdbStop, GdbTarget, GdbWatchpoint, Motion } from "./target.js";

const FEATURES = `PacketSize=${MAX_PACKET_BYTES.toString(16)};QStartNoAckMode+;qXfer:features:read+;qXfer:exec-file:read+;swbreak+;ReverseStep+;ReverseContinue+`;
const MAX_READ_BYTES = MAX_PACKET_BYTES / 2;
const MAX_POINTS = 1000;
const MAX_WATCHED_BYTES = 2 ** 20;
/** By the number after `Z`. 0 and 1 are breakpoints. */
const WATCHED_ACCESS: Readonly<Record<string, GdbWatchpoint["access"]>> = { 2: "store", 3: "load", 4: "any" };
/** The one file that gdb may open. It is the ELF in memory, so that a program in C needs no file on the host. */
const PROGRAM_PATH = "/program";
const OK = "OK";
const ERROR = "E01";
const NO_SUCH_FILE = "F-1,2";

/** What a request may ask of its connection. */
export interface GdbChannel {
  /** Shows the text at gdb's prompt. It is allowed only while gdb waits for a stop, or for `monitor`. */
  print(text: string): void;
  pause(): Promise<boolean>;
  stopAcknowledging(): void;
  /** `restarts` is for the next connection, which then finds the program at its start. */
  close(restarts: boolean): void;
}

type Reply = string | undefined;
type Request = readonly [pattern: string, answer: (...parts: string[]) => Reply | Promise<Reply>];

/** In a pattern: a number of up to 32 bits, a thread's number, and bytes. All are in hex. */
const N = "([0-9a-f]{1,8})";
const THREAD = "(-1|[0-9a-f]{1,8})";
const BYTES = "((?:[0-9a-f]{2})*)";

const number = (text: string): number => Number.parseInt(text, 16);
/** 0 and -1 mean any thread. */
const threadNumber = (text = "0"): number | undefined => (number(text) > 0 ? number(text) : undefined);

export class Requests {
  /** The thread whose registers gdb is looking at, and the one that it has chosen to step. */
  private viewed: number | undefined;
  private chosen: number | undefined;
  private lastStop: string;
  /** The thread that the last stop was in. */
  private stopped: number;
  private isDying = false;

  constructor(
    private readonly target: GdbTarget,
    private readonly channel: GdbChannel,
  ) {
    this.stopped = target.thread().tid;
    this.lastStop = stopReply(target, { reason: "here" }, this.stopped);
  }

  // biome-ignore format: a table
  private readonly table: readonly Request[] = [
    ["qSupported.*", () => FEATURES],
    ["QStartNoAckMode", () => { this.channel.stopAcknowledging(); return OK; }],
    ["qAttached.*", () => "0"],
    ["\\?", () => this.lastStop],
    [`qRcmd,${BYTES}`, (command) => this.monitor(command)],
    ["D.*", () => this.leave(false, OK)],
    ["vKill.*", () => this.leave(true, OK)],
    ["k", () => this.leave(true, undefined)],

    ["qfThreadInfo", () => `m${this.target.leader().tids.map((tid) => tid.toString(16)).join(",")}`],
    ["qsThreadInfo", () => "l"],
    ["qC", () => `QC${this.stopped.toString(16)}`],
    [`T${N}`, (tid) => (this.target.thread(number(tid)).tid === number(tid) ? OK : ERROR)],
    [`qGetTLSAddr:${N},${N},.*`, (tid, offset) => ((this.registersOf(number(tid))[Register.tp] ?? 0) + number(offset)).toString(16)],
    [`H([gc])${THREAD}`, (purpose, tid) => this.choose(purpose, threadNumber(tid))],

    ["g", () => inHex(new Uint8Array(this.registersOf(this.viewed ?? this.stopped).buffer))],
    [`P${N}=([0-9a-f]{8})`, (register, value) => this.setRegister(number(register), Buffer.from(value, "hex").readUInt32LE())],
    [`m${N},${N}`, (address, length) => this.readMemory(number(address), number(length))],
    [`M${N},${N}:${BYTES}`, (address, length, bytes) => this.writeMemory(number(address), number(length), bytes)],
    [`([Zz])([0-4]),${N},${N}`, (verb, kind, address, length) => this.setPoint(verb === "Z", kind, number(address), number(length))],

    ["vCont\\?", () => "vCont;c;C;s;S"],
    ["vCont;(.+)", (actions) => this.resume(actions.split(";"))],
    ["([cs]|[CS][0-9a-f]{2})", (action) => this.resume([action])],
    ["bc", () => this.move("backward", {})],
    ["bs", () => this.move("backward", { stepping: this.toStep, only: this.toStep })],

    [`qXfer:features:read:target.xml:${N},${N}`, (offset, length) => pieceOf(TARGET_DESCRIPTION, number(offset), number(length))],
    [`qXfer:exec-file:read:[0-9a-f]*:${N},${N}`, (offset, length) => pieceOf(PROGRAM_PATH, number(offset), number(length))],
    ["vFile:(?:setfs|close):.*", () => "F0"],
    [`vFile:open:${BYTES},.*`, (path) => (path === inHex(PROGRAM_PATH) ? "F3" : NO_SUCH_FILE)],
    ["vFile:fstat:3", () => fileData(statusOfFile(this.elf.length))],
    [`vFile:pread:3,${N},${N}`, (length, offset) => fileData(this.elf.subarray(number(offset)).subarray(0, Math.min(number(length), MAX_READ_BYTES)))],

    // These are known, so they must have been garbled.
    ["[mMPZzTH].*", () => ERROR],
  ];

  /** Gives undefined if the request has no reply. */
  async answer(text: string): Promise<Reply> {
    try {
      for (const [pattern, answer] of this.table) {
        const [whole, ...parts] = new RegExp(`^${pattern}$`, "s").exec(text) ?? [];
        if (whole !== undefined) return await answer(...parts);
      }
      return "";
    } catch (error) {
      if (error instanceof InputError) return ERROR;
      throw error;
    }
  }

  private get elf(): Uint8Array {
    return this.target.leader().program.elf;
  }

  private get toStep(): number {
    return this.chosen ?? this.viewed ?? this.stopped;
  }

  private leave(restarts: boolean, reply: Reply): Reply {
    this.channel.close(restarts);
    return reply;
  }

  private choose(purpose: string, tid: number | undefined): Reply {
    if (purpose === "g") this.viewed = tid;
    else this.chosen = tid;
    return OK;
  }

  private monitor(command: string): Reply {
    this.channel.print(monitor(this.target, Buffer.from(command, "hex").toString()));
    return OK;
  }

  private registersOf(tid: number): Uint32Array {
    const { registers, pc } = this.target.thread(tid);
    return Uint32Array.of(...registers, pc);
  }

  private setRegister(register: number, value: number): Reply {
    const { history, system } = this.target.debug;
    const { tid } = this.target.thread(this.viewed ?? this.stopped);
    if (register > PC_REGISTER || this.target.hasExited) return ERROR;
    history.edit(() => writeRegister(system, tid, register === PC_REGISTER ? "pc" : register, value));
    return OK;
  }

  /** To the end of the page at most, since the next may be in no region. gdb asks again for the rest. */
  private readMemory(address: number, length: number): Reply {
    const { debug, pid } = this.target;
    const count = Math.min(length, PAGE_SIZE - (address & OFFSET_MASK));
    return inHex(debug.inspect.read(address, count, pid));
  }

  private writeMemory(address: number, length: number, text: string): Reply {
    const { debug, pid } = this.target;
    const bytes = Buffer.from(text, "hex");
    if (bytes.length !== length) return ERROR;
    debug.history.edit(() => writeMemory(debug.system, pid, address, bytes));
    return OK;
  }

  private setPoint(isAdded: boolean, kind: string, address: number, length: number): Reply {
    const { target } = this;
    const access = WATCHED_ACCESS[kind];
    const isFull = target.breakpoints.size + target.watches.length >= MAX_POINTS;
    if (isAdded && isFull) return ERROR;
    if (access === undefined) {
      if (isAdded) target.breakpoints.add(address);
      else target.breakpoints.delete(address);
      return OK;
    }
    if (length === 0 || length > MAX_WATCHED_BYTES || address + length > 2 ** 32) return ERROR;
    const isSame = (each: GdbWatchpoint): boolean =>
      each.access === access && each.address === address && each.length === length;
    target.watches = target.watches.filter((each) => !isSame(each));
    if (isAdded) target.watches.push({ access, address, length });
    return OK;
  }

  /** An action is `c` to continue or `s` to step, in capitals if a signal follows, and then perhaps a thread. */
  private resume(texts: readonly string[]): Promise<Reply> | Reply {
    const actions = texts.map(
      (text) => new RegExp(`^([cs]|[CS][0-9a-f]{2})(?::${THREAD})?$`).exec(text) ?? [],
    );
    let stepping: number | undefined;
    for (const [, verb, tid] of actions) {
      if (verb === undefined) return ERROR;
      if (/^s/i.test(verb)) stepping = threadNumber(tid) ?? this.toStep;
      if (verb.length > 1 && !this.isDying)
        this.channel.print("pagewalk cannot send a signal for gdb, and goes on without it\n");
    }
    const only = actions.length === 1 ? threadNumber(actions[0]?.[2]) : undefined;
    return this.move("forward", { stepping, only });
  }

  private async move(direction: "forward" | "backward", motion: Motion): Promise<Reply> {
    const { target, channel } = this;
    if (target.hasExited) return this.lastStop;
    const stop = await target[direction](motion, () => channel.pause());
    this.explain(stop);
    this.isDying = stop.reason === "signal";
    this.stopped = target.thread(threadIn(stop)).tid;
    this.viewed = undefined;
    this.lastStop = stopReply(target, stop, this.stopped);
    return this.lastStop;
  }

  /** What gdb has no way to hear. */
  private explain(stop: GdbStop): void {
    const { system } = this.target.debug;
    if (stop.reason === "signal")
      for (const { label, text } of sentencesOf(system.mode, stop.death))
        this.channel.print(`${label} ${text}\n`);
    if (stop.reason === "end")
      this.channel.print(
        `the run has stopped, since ${haltReasonOf(system) ?? "it has reached --max-instructions"}\n`,
      );
  }
}

function threadIn(stop: GdbStop): number | undefined {
  if (stop.reason === "signal") return threadOf(stop.death);
  return "tid" in stop ? stop.tid : undefined;
}
