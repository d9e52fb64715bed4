/**
 * The part of the loader that runs beside a script, in the same engine: Node's, a browser's or the sandbox's.
 * The sandbox is given the text of `makeRuntime`, so that function may use nothing else from this file or any other.
 */
import type { ScriptMaker } from "./script-text.js";

/** All that a script can ask of the lab. */
export interface Outside {
  /** `index` is the call's position among the names that `start` was given. */
  call(index: number, place: number, first?: unknown, second?: unknown, third?: unknown): unknown;
  endBatch(place: number): void;
  print(place: number, ...values: unknown[]): void;
  builtIn(place: number, name: string): unknown;
  random(): number;
  /** These tell how a turn has gone wrong. */
  threwError(place: number, words: string, stack: string): void;
  threwValue(place: number, value: unknown): void;
  returnedPromise(): void;
}

/** All that the lab can ask of a script. The first three are each a turn, and give undefined if it goes wrong. */
export interface Runtime {
  /** Runs the modules afresh, and says whether the main one exports a function. */
  load(): boolean | undefined;
  /** The same, and then makes a pager. It is given the names of the calls, and gives those of the callbacks. */
  start(calls: string): string | undefined;
  take(callback: number, first: number, second: number, third: number): void;
  place(): number;
}

/** Plain data. */
export interface RuntimePlan {
  readonly batch: number;
  /** For each module, its imports and the modules that they lead to. */
  readonly targets: readonly (readonly (readonly [string, number])[])[];
}

export const CALLBACKS = ["fault", "unmap", "fork"] as const;

export function makeRuntime(makeScript: ScriptMaker, outside: Outside, plan: RuntimePlan): Runtime {
  type Callbacks = Record<"fault" | "unmap" | "fork", (...args: unknown[]) => unknown>;
  const script = makeScript(plan.batch, outside.endBatch);
  const { place } = script;
  let pager: Callbacks;

  /** A run must be the same each time, or it could not be rewound. So chance is seeded, and time is a counter. */
  function repeatableGlobals(): object {
    let time = 0;
    const now = (): number => ++time;
    const print = (...values: unknown[]): void => outside.print(place(), ...values);
    const assert = (isTrue: unknown, ...values: unknown[]): void => {
      if (!isTrue) print("Assertion failed:", ...values);
    };
    // A pager runs only when the kernel calls it, so a timer never fires.
    const timer = { ref: () => timer, unref: () => timer };
    const setTimer = (): object => timer;
    return {
      Math: Object.create(Math, { random: { value: () => outside.random() } }),
      Date: new Proxy(globalThis.Date, {
        get: (real, key) => (key === "now" ? now : Reflect.get(real, key)),
        construct: (real, args, kind) => Reflect.construct(real, args.length > 0 ? args : [now()], kind),
        apply: (real) => String(new real(now())),
      }),
      performance: { now },
      console: new Proxy({}, { get: (_, method) => (method === "assert" ? assert : print) }),
      setTimeout: setTimer,
      setInterval: setTimer,
      setImmediate: setTimer,
      queueMicrotask: setTimer,
    };
  }

  /** Runs the modules afresh, so that even what they keep at their top level starts anew. */
  function loadMain(): unknown {
    const globals = repeatableGlobals();
    const loaded = new Map<number, { exports: unknown }>();
    const load = (number: number): unknown => {
      const known = loaded.get(number);
      if (known) return known.exports;
      const module = { exports: {} };
      loaded.set(number, module);
      const targets = new Map(plan.targets[number]);
      const importer = (name: string): unknown => {
        const target = targets.get(name);
        return target === undefined ? outside.builtIn(place(), String(name)) : load(target);
      };
      const run = script.modules[number];
      run?.({ ...globals, module, exports: module.exports, require: importer });
      return module.exports;
    };
    const main = load(0);
    return (main as { default?: unknown } | null)?.default ?? main;
  }

  /** Its functions need no `this`, so a pager may take them out of the object. */
  function machineWith(calls: string): object {
    const { call } = outside;
    const machine: Record<string, unknown> = {};
    for (const [index, name] of calls.split(",").entries())
      machine[name] = (first: unknown, second: unknown, third: unknown) =>
        call(index, place(), first, second, third);
    return machine;
  }

  function refusePromise(result: unknown): void {
    if (!(result instanceof Promise)) return;
    // Nobody will wait for it, so nobody may be told if it fails.
    result.catch(() => {});
    outside.returnedPromise();
  }

  function tellOf(thrown: unknown): void {
    const at = place();
    let error: { words: string; stack: string } | undefined;
    try {
      if (thrown instanceof Error)
        error = { words: `${thrown.name}: ${thrown.message}`, stack: String(thrown.stack) };
    } catch {
      // To look at what was thrown can run more of the pager's code, which can throw too.
    }
    if (error) outside.threwError(at, error.words, error.stack);
    else outside.threwValue(at, thrown);
  }

  function inTurn<Result>(action: () => Result): Result | undefined {
    script.beginTurn();
    try {
      return action();
    } catch (thrown) {
      tellOf(thrown);
      return undefined;
    }
  }

  return {
    load: () => inTurn(() => typeof loadMain() === "function"),

    start: (calls) =>
      inTurn(() => {
        const create = loadMain() as (machine: object) => Callbacks;
        pager = create(machineWith(calls));
        refusePromise(pager);
        const names = ["fault", "unmap", "fork"] as const;
        return names.filter((name) => typeof pager?.[name] === "function").join();
      }),

    take: (callback, first, second, third) =>
      inTurn(() => {
        if (callback === 0) refusePromise(pager.fault(first, second, third === 1));
        else if (callback === 1) refusePromise(pager.unmap(first, second));
        else refusePromise(pager.fork(first, second, third));
      }),

    place,
  };
}
