/**
 * Runs a script in QuickJS, which is itself WebAssembly. The script has only the functions of `Outside`,
 * and only numbers and strings pass through those. So it can reach neither the checker nor the user's files.
 */
import type { QuickJSContext, QuickJSHandle, QuickJSWASMModule } from "quickjs-emscripten-core";
import { PagerFailure } from "../source.js";
import { ALLOWANCES, type Limits, outOfMemory } from "./limits.js";
import { connect } from "./sandbox-inside.js";
import type { Engine } from "./script.js";
import { makeRuntime, type Outside, type Runtime, type RuntimePlan } from "./script-runtime.js";
import { SCRIPT_URL } from "./script-text.js";

/** Starts QuickJS in that memory. It is large, so it is loaded by whoever wants a sandbox. */
export type QuickJSStarter = (memory: WebAssembly.Memory) => Promise<QuickJSWASMModule>;

const MAX_BYTES = 512 * 2 ** 20;
const FIRST_BYTES = 16 * 2 ** 20;
const WASM_PAGE_BYTES = 2 ** 16;
/** About 11,000 calls deep, which is a little more than Node allows. */
const STACK_BYTES = 2 * 2 ** 20;

/** The words that Node has for it, so that the finding is the same. */
const STACK_OVERFLOW = "RangeError: Maximum call stack size exceeded";

/** An engine for one pager. */
export async function newSandbox(startQuickJS: QuickJSStarter): Promise<Engine> {
  const memory = new SandboxMemory();
  const quickJS = await startQuickJS(memory);
  return {
    allowance: ALLOWANCES.sandbox,
    isSandbox: true,
    prepare(text, outside, plan, limits) {
      const sandbox = new Sandbox(quickJS.newContext(), memory, limits);
      const runtime = sandbox.load(text, outside, plan);
      // Each run starts from this copy. That is much quicker than to load the script again, and leaves no garbage.
      const loaded = memory.copy();
      return () => {
        memory.restore(loaded);
        return runtime;
      };
    },
  };
}

class SandboxMemory extends WebAssembly.Memory {
  /** Whether it has been asked for more than it can give. */
  isFull = false;

  constructor() {
    super({ initial: FIRST_BYTES / WASM_PAGE_BYTES, maximum: MAX_BYTES / WASM_PAGE_BYTES });
  }

  override grow(pages: number): number {
    this.isFull = true;
    const before = super.grow(pages);
    this.isFull = false;
    return before;
  }

  /** The zeros at the end are left out. They are free memory, and nothing depends on what that holds. */
  copy(): Uint8Array {
    const words = new Uint32Array(this.buffer);
    let end = words.length;
    while (end > 0 && words[end - 1] === 0) end--;
    return new Uint8Array(this.buffer).slice(0, 4 * end + WASM_PAGE_BYTES);
  }

  restore(copy: Uint8Array): void {
    new Uint8Array(this.buffer).set(copy);
    this.isFull = false;
  }
}

class Sandbox {
  /** Whether QuickJS is running, and so cannot be asked anything. */
  private isBusy = false;

  constructor(
    private readonly context: QuickJSContext,
    private readonly memory: SandboxMemory,
    private readonly limits: Limits,
  ) {
    context.runtime.setMaxStackSize(STACK_BYTES);
  }

  load(text: string, outside: Outside, plan: RuntimePlan): Runtime {
    const { context } = this;
    const makeScript = context.unwrapResult(context.evalCode(text, SCRIPT_URL, { type: "global" }));
    const inside = `(makeScript, bridge) => (${makeRuntime})(makeScript, (${connect})(bridge), ${JSON.stringify(plan)})`;
    const maker = context.unwrapResult(context.evalCode(inside, "runtime", { type: "global" }));
    const runtime = context.unwrapResult(
      context.callFunction(maker, context.undefined, makeScript, this.bridgeTo(outside)),
    );
    const load = context.getProp(runtime, "load");
    const start = context.getProp(runtime, "start");
    const take = context.getProp(runtime, "take");
    const place = context.getProp(runtime, "place");
    const lastPlace = (): number => (this.isBusy ? 0 : Number(this.enter(place, [])));
    context.runtime.setInterruptHandler(() => this.mustStop());

    const turn = (entry: QuickJSHandle, ...args: (number | string)[]): unknown => {
      try {
        return this.enter(entry, args);
      } catch (thrown) {
        // The host's own stack can end before that of QuickJS does.
        const words = thrown instanceof RangeError ? STACK_OVERFLOW : String(thrown);
        outside.threwError(lastPlace(), words, "");
        return undefined;
      } finally {
        this.completeFailure();
      }
    };
    return {
      load: () => turn(load) === true,
      start: (calls) => String(turn(start, calls)),
      take: (callback, first, second, third) => turn(take, callback, first, second, third),
      place: lastPlace,
    };
  }

  /** QuickJS asks this every so often, even in the middle of a regular expression. */
  private mustStop(): boolean {
    try {
      this.limits.measure();
      return this.limits.failure !== undefined;
    } catch {
      return true;
    }
  }

  /** Adds what could not be known while QuickJS was running. */
  private completeFailure(): void {
    const { limits } = this;
    const { failure } = limits;
    if (!failure) return;
    if (this.memory.isFull && failure.code === "crash")
      limits.failure = outOfMemory(MAX_BYTES, failure.at ?? limits.where());
    if (failure.code === "timeout" && !failure.at)
      limits.failure = new PagerFailure("timeout", failure.deed, limits.where(), failure.advice);
  }

  private enter(entry: QuickJSHandle, args: readonly (number | string)[]): unknown {
    const { context } = this;
    const handles = args.map((value) => this.handleOf(value));
    this.isBusy = true;
    try {
      const result = context.callFunction(entry, context.undefined, handles);
      if (result.error) throw new Error("the script could not go on");
      return result.value.consume((handle) => this.valueOf(handle));
    } finally {
      this.isBusy = false;
      for (const handle of handles) handle.dispose();
    }
  }

  /** Makes the `Bridge` that `connect` takes. */
  private bridgeTo(outside: Outside): QuickJSHandle {
    const { context } = this;
    const bridge = context.newObject();
    const add = (
      name: string,
      read: (handle: QuickJSHandle) => unknown,
      action: (...args: never[]) => unknown,
    ): void => {
      const inside = context.newFunction(name, (...handles) =>
        this.handleOf(action(...(handles.map(read) as never[]))),
      );
      context.setProp(bridge, name, inside);
    };
    const readNumber = (handle: QuickJSHandle): number => context.getNumber(handle);
    const readAny = (handle: QuickJSHandle): unknown => this.valueOf(handle);

    add("callWithNumbers", readNumber, outside.call);
    add("call", readAny, outside.call);
    add("endBatch", readNumber, outside.endBatch);
    add("print", readAny, outside.print);
    add("builtIn", readAny, outside.builtIn);
    add("random", readNumber, outside.random);
    add("threwError", readAny, (place: number, words: string, stack: string) =>
      outside.threwError(place, words === "InternalError: stack overflow" ? STACK_OVERFLOW : words, stack),
    );
    add("threwValue", readAny, outside.threwValue);
    add("returnedPromise", readAny, outside.returnedPromise);
    return bridge;
  }

  /** An object or a function stays inside, and an empty one stands for it. So none of the script's code runs. */
  private valueOf(handle: QuickJSHandle): unknown {
    const { context } = this;
    switch (context.typeof(handle)) {
      case "undefined":
        return undefined;
      case "number":
        return context.getNumber(handle);
      case "boolean":
        return context.getNumber(handle) === 1;
      case "string":
        return context.getString(handle);
      case "bigint":
        return context.getBigInt(handle);
      case "symbol":
        return context.getSymbol(handle);
      case "function":
        return () => {};
      default:
        return context.sameValue(handle, context.null) ? null : {};
    }
  }

  /** An object goes in as JSON. */
  private handleOf(value: unknown): QuickJSHandle {
    const { context } = this;
    if (value === undefined) return context.undefined;
    if (typeof value === "number") return context.newNumber(value);
    return context.newString(typeof value === "string" ? value : JSON.stringify(value));
  }
}
