import { InputError } from "../base/input-error.js";
import { printable, quote } from "../base/text.js";
import type { Frames, Policy, PolicyChoice } from "./policy.js";

const FRAME_HOOKS = ["loaded", "restarted", "used", "freed"] as const;
const HOOKS = [...FRAME_HOOKS, "tick", "reason", "describe", "save", "restore"] as const;

/** Wraps a user's `(frames) => policy`, so that its mistakes are reported as its own and corrupt nothing. */
export function customPolicy(
  name: string,
  create: unknown,
): PolicyChoice & { create(frames: Frames): Policy } {
  if (typeof create !== "function") {
    throw mistake(name, `must be a function, (frames) => policy, not ${show(create)}`);
  }
  return Object.freeze({
    name,
    needsFuture: false,
    create(frames: Frames): Policy {
      const guard = new Guard(name);
      const plugIn: unknown = guard.run("its factory", () => create(checkedFrames(frames, guard)));
      assertShape(name, plugIn);
      return checkedPolicy(plugIn, frames, guard);
    },
  });
}

/** Tells the plug-in's exceptions from ours, which may pass through its code on their way out. */
class Guard {
  /** The last exception that pagewalk itself threw into the plug-in's code. */
  private ours: unknown;

  constructor(readonly name: string) {}

  run<T>(place: string, action: () => T): T {
    try {
      return action();
    } catch (error) {
      if (error !== undefined && error === this.ours) throw error;
      const what = error instanceof Error ? printable(`${error.name}: ${error.message}`) : show(error);
      throw mistake(this.name, `threw in ${place}: ${what}`);
    }
  }

  raise(error: unknown): never {
    this.ours = error;
    throw error;
  }

  refuse(problem: string): never {
    return this.raise(mistake(this.name, problem));
  }
}

function assertShape(name: string, plugIn: unknown): asserts plugIn is Policy {
  if (typeof plugIn !== "object" || plugIn === null || typeof Reflect.get(plugIn, "victim") !== "function") {
    throw mistake(name, `returned ${show(plugIn)} with no victim() method`);
  }
  for (const hook of HOOKS) {
    const value: unknown = Reflect.get(plugIn, hook);
    if (value !== undefined && typeof value !== "function") {
      throw mistake(name, `has a '${hook}' that is not a function; that name is kept for a hook`);
    }
  }
  const hasSave = "save" in plugIn;
  const hasRestore = "restore" in plugIn;
  if (hasSave !== hasRestore) throw mistake(name, "needs both save() and restore(), or neither");
}

/** Has only the hooks that the plug-in has, since a caller pays for each one that it finds. */
function checkedPolicy(plugIn: Policy, frames: Frames, guard: Guard): Policy {
  const policy: Policy & { plugIn: Policy } = {
    // A field, so that a Snapshot reaches the plug-in's state.
    plugIn,
    victim() {
      const frame: unknown = guard.run("victim()", () => plugIn.victim());
      if (!isFrame(frame, frames))
        return guard.refuse(`chose ${show(frame)} as its victim, ${range(frames)}`);
      if (frames.canEvict(frame)) return frame;
      return guard.refuse(
        `chose frame ${frame}, which cannot be evicted now; ask frames.canEvict(frame) first`,
      );
    },
  };
  for (const hook of FRAME_HOOKS) {
    const place = `${hook}()`;
    if (plugIn[hook]) policy[hook] = (frame) => guard.run(place, () => plugIn[hook]?.(frame));
  }
  const words = (place: string, ask: () => unknown): string =>
    guard.run(place, () => printable(String(ask() ?? "")));
  if (plugIn.tick) policy.tick = () => guard.run("tick()", () => plugIn.tick?.());
  if (plugIn.reason) policy.reason = () => words("reason()", () => plugIn.reason?.());
  if (plugIn.describe) policy.describe = (frame) => words("describe()", () => plugIn.describe?.(frame));
  // Not enumerable, so a Snapshot does not try to write it back.
  return Object.defineProperty(policy, "hand", {
    get: () => guard.run("hand", () => (isFrame(plugIn.hand, frames) ? plugIn.hand : undefined)),
  });
}

function checkedFrames(frames: Frames, guard: Guard): Frames {
  const checked =
    <T>(method: string, ask: (frame: number) => T) =>
    (frame: unknown): T => {
      if (!isFrame(frame, frames))
        return guard.refuse(`called frames.${method}(${show(frame)}), ${range(frames)}`);
      try {
        return ask(frame);
      } catch (error) {
        return guard.raise(error);
      }
    };
  return Object.freeze({
    count: frames.count,
    canEvict: checked("canEvict", (frame) => frames.canEvict(frame)),
    accessed: checked("accessed", (frame) => frames.accessed(frame)),
    clearAccessed: checked("clearAccessed", (frame) => frames.clearAccessed(frame)),
    dirty: checked("dirty", (frame) => frames.dirty(frame)),
    startWriteBack: checked("startWriteBack", (frame) => {
      if (frames.canEvict(frame) && frames.dirty(frame)) frames.startWriteBack(frame);
    }),
    loadOrder: checked("loadOrder", (frame) => frames.loadOrder(frame)),
    virtualTime: checked("virtualTime", (frame) => frames.virtualTime(frame)),
    nextUse: () => guard.refuse("called frames.nextUse(), but only opt is told the future"),
    random: (limit: number) =>
      Number.isInteger(limit) && limit > 0
        ? frames.random(limit)
        : guard.refuse(`called frames.random(${show(limit)}), which needs a whole number above 0`),
  });
}

function isFrame(value: unknown, frames: Frames): value is number {
  return typeof value === "number" && Number.isInteger(value) && value >= 0 && value < frames.count;
}

function range(frames: Frames): string {
  return `but the frames are the numbers 0 to ${frames.count - 1}`;
}

function show(value: unknown): string {
  if (typeof value === "string") return `the string ${quote(value)}`;
  if (value instanceof Promise) return "a promise";
  if (typeof value === "function") return "a function";
  return typeof value === "object" && value !== null ? "an object" : printable(String(value));
}

function mistake(name: string, problem: string): InputError {
  return new InputError(`policy ${printable(name)} ${problem}`);
}
