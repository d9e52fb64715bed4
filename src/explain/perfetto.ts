/** A timeline in the Trace Event format, which Perfetto and Chrome's tracing page read. */
import { hex } from "../base/numbers.js";
import { BUCKET_OF } from "../hardware/timing.js";
import { type MachineEvent, threadOf } from "../kernel/records/events.js";
import { memoryUsage } from "../system/inspection/frames.js";
import { listen } from "../system/inspection/progress.js";
import { livingThreads, threadView } from "../system/inspection/threads.js";
import type { System } from "../system/system.js";
import type { Recorder, Write } from "./recorder.js";
import { FAULT_KIND_NAMES, whoInWords } from "./sentences.js";

/** The format's "process" and "thread" are only a group of tracks and a track. */
type Track = { readonly pid: number; readonly tid: number };

const KERNEL: Track = { pid: 1, tid: 1 };
const DISK: Track = { pid: 1, tid: 2 };
const trackOf = (thread: number): Track => ({ pid: 2, tid: 100 + thread });

export class PerfettoRecorder implements Recorder {
  private readonly states = new Map<number, { name: string; since: number; pid: number }>();
  private readonly detachers: (() => void)[] = [];
  private separator = "";
  private free: number | undefined;
  private first = 0;

  constructor(
    private readonly system: System,
    private readonly write: Write,
    /** Where the window closes. */
    private readonly last: number,
  ) {
    write('{"version":1,"displayTimeUnit":"ns","traceEvents":[');
    this.emit({ ph: "M", name: "process_name", ...KERNEL, args: { name: "machine" } });
    this.emit({ ph: "M", name: "process_name", ...trackOf(1), args: { name: "processes" } });
    this.nameTrack(KERNEL, "kernel");
    this.nameTrack(DISK, "disk");
  }

  start(): void {
    const { machine, instruments, cycle } = this.system;
    this.first = cycle;
    for (const { tid, state, waitingFor } of livingThreads(this.system)) {
      this.enter(tid, waitingFor ? `asleep (${waitingFor})` : state, cycle);
    }
    this.count(cycle);
    const onActivity = (): void => {
      const { activity, clock, remaining, inKernel } = machine;
      const name = BUCKET_OF[activity.name] === "kernel" ? activity.name : "buffer access";
      if (inKernel) this.slice(KERNEL, name, clock.now, clock.now + remaining);
    };
    onActivity();
    this.detachers.push(
      instruments.attach({ onActivity }),
      listen(this.system, (event) => this.hear(event)),
    );
  }

  stop(): void {
    for (const detach of this.detachers) detach();
    const { cycle, machine } = this.system;
    for (const thread of this.states.keys()) this.enter(thread, undefined, cycle);
    for (const { write, starts, ends } of machine.disk.requests)
      this.slice(DISK, write ? "write" : "read", starts, Math.min(ends, cycle));
    this.write("\n]}\n");
  }

  private hear(event: MachineEvent): void {
    const { pid, cycle, type } = event;
    const thread = threadOf(event);
    if (type === "schedule") this.enter(thread, event.running ? "running" : "ready", cycle);
    else if (type === "sleep") this.enter(thread, `asleep (${event.reason})`, cycle);
    else if (type === "wake") this.enter(thread, "ready", cycle);
    else if (type === "fork") this.enter(event.child, "ready", cycle);
    else if (type === "thread")
      this.enter(event.thread, event.action === "start" ? "ready" : undefined, cycle);
    else if (type === "resume") this.enterAll(pid, "ready", cycle);
    else if (type === "suspend") this.enterAll(pid, "suspended", cycle);
    else if (type === "exit") this.enterAll(pid, undefined, cycle);
    else if (type === "disk")
      this.slice(DISK, event.write ? "write" : "read", event.starts, event.ends, {
        frame: event.frame,
        slot: event.slot,
      });
    else if (type === "fault" && cycle < this.last) {
      const args = { address: hex(event.address), place: event.place };
      this.emit({
        ph: "i",
        s: "t",
        name: `${FAULT_KIND_NAMES[event.kind]} fault`,
        ts: cycle / 1000,
        ...trackOf(thread),
        args,
      });
    }
    this.count(cycle);
  }

  private enter(thread: number, name: string | undefined, cycle: number): void {
    const state = this.states.get(thread);
    const view = state ? undefined : threadView(this.system, thread);
    const pid = state?.pid ?? view?.pid ?? thread;
    const who = whoInWords({ pid, tid: thread === pid ? undefined : thread });
    if (state) this.slice(trackOf(thread), state.name, state.since, cycle);
    else this.nameTrack(trackOf(thread), `${who} ${view?.programName ?? ""}`);
    if (name) this.states.set(thread, { name, since: cycle, pid });
    else this.states.delete(thread);
  }

  /** For all the threads of a process. */
  private enterAll(pid: number, name: string | undefined, cycle: number): void {
    for (const [thread, state] of [...this.states]) if (state.pid === pid) this.enter(thread, name, cycle);
  }

  private count(cycle: number): void {
    const free = memoryUsage(this.system).freeFrames;
    if (free !== this.free && cycle <= this.last)
      this.emit({ ph: "C", name: "free frames", ts: cycle / 1000, ...KERNEL, args: { free } });
    this.free = free;
  }

  private slice(track: Track, name: string, starts: number, ends: number, args?: object): void {
    const from = Math.max(starts, this.first);
    const to = Math.min(ends, this.last);
    // Its times are in microseconds.
    if (to > from) this.emit({ ph: "X", name, ts: from / 1000, dur: (to - from) / 1000, ...track, args });
  }

  private nameTrack(track: Track, name: string): void {
    this.emit({ ph: "M", name: "thread_name", ...track, args: { name } });
  }

  private emit(event: object): void {
    this.write(`${this.separator}\n${JSON.stringify(event)}`);
    this.separator = ",";
  }
}
