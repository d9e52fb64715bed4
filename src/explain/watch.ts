/** Which events are worth telling. */
import { PAGE_SIZE } from "../base/page.js";
import { type MachineEvent, threadOf } from "../kernel/records/events.js";

export interface Watch {
  /** How many stories to tell before falling silent. */
  readonly budget: number;
  readonly walks: boolean;
  /** System calls, switches and disk interrupts. */
  readonly kernelWork: boolean;
  /** If there are any, only these. */
  readonly pids: ReadonlySet<number>;
  readonly ranges: readonly { readonly first: number; readonly last: number }[];
}

export const WATCH_FAULTS: Watch = {
  budget: Infinity,
  walks: false,
  kernelWork: false,
  pids: new Set(),
  ranges: [],
};

export function pageRange(address: number): Watch["ranges"][number] {
  const first = address - (address % PAGE_SIZE);
  return { first, last: first + PAGE_SIZE - 1 };
}

/** A story is told whole or not at all, even if the budget runs out in the middle of it. */
export class StoryFilter {
  private told = 0;
  /** The threads in the middle of a fault, and whether it is being told. */
  private readonly open = new Map<number, boolean>();
  /** Whether the last event passed, which decides for those that only add to it. */
  private lastPassed = false;
  private running = 0;

  constructor(private readonly watch: Watch) {}

  /** Nothing more will pass. */
  get exhausted(): boolean {
    return this.told >= this.watch.budget && ![...this.open.values()].includes(true);
  }

  concerns(pid: number, address?: number): boolean {
    const { pids, ranges } = this.watch;
    if (pids.size > 0 && !pids.has(pid)) return false;
    return (
      ranges.length === 0 ||
      ranges.some(({ first, last }) => address !== undefined && first <= address && address <= last)
    );
  }

  /** A fault that `isFolded` is told in some other way, and so is all that follows from it. */
  passes(event: MachineEvent, isFolded = false): boolean {
    if (event.type === "fault" || event.type === "schedule") this.running = threadOf(event);
    if (event.type === "schedule") return false;
    this.lastPassed = this.decide(event, isFolded);
    if (["restart", "exit", "syscall", "handler"].includes(event.type)) this.open.delete(threadOf(event));
    return this.lastPassed;
  }

  private decide(event: MachineEvent, isFolded: boolean): boolean {
    const { pid } = event;
    const thread = threadOf(event);
    const inDetail = this.watch.kernelWork && this.concerns(pid);
    switch (event.type) {
      case "fault":
        this.open.set(thread, !isFolded && this.begins(pid, event.address));
        return this.open.get(thread) === true;
      case "walk":
        return this.watch.walks && this.concerns(pid, event.address);
      case "fork":
      case "thread":
      case "exec":
      case "daemon":
      case "suspend":
      case "resume":
      case "handler-return":
        return this.begins(pid);
      case "handler":
        return this.open.get(thread) ?? this.begins(pid);
      case "exit":
        return !this.open.has(thread) && this.begins(pid);
      case "syscall":
      case "switch":
      case "kpti":
      case "disk":
      case "wake":
        return inDetail;
      case "table":
        // Tables are freed by the dozen at an exit, and made at a fork, which is no part of any fault's story.
        if (event.action === "page-out") return inDetail || this.inToldFault;
        return inDetail || (event.action !== "free" && this.open.get(thread) === true);
      case "drop-alias":
        return inDetail || this.inToldFault;
      case "evict":
        if (event.cause === "advice") return this.begins(pid);
        return event.cause === "daemon" || event.cause === "load-control"
          ? this.lastPassed
          : (this.open.get(thread) ?? inDetail);
      case "clean":
        return this.open.get(thread) ?? (event.page.kind === "file" ? this.begins(pid) : inDetail);
      case "pager":
        if (this.open.has(thread)) return this.open.get(thread) === true;
        return event.kind === "callback" ? this.begins(pid) : this.lastPassed;
      case "finding":
      case "signal":
      case "warning":
        return true;
      default:
        return this.open.get(thread) ?? inDetail;
    }
  }

  /** Whether the kernel is working on a fault that is being told. What it does to others then is part of that. */
  private get inToldFault(): boolean {
    return this.open.get(this.running) === true;
  }

  private begins(pid: number, address?: number): boolean {
    if (this.told >= this.watch.budget || !this.concerns(pid, address)) return false;
    this.told++;
    return true;
  }
}
