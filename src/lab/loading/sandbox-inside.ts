/** The sandbox is given the text of `connect`, so that function may use nothing else from this file or any other. */
import type { Outside } from "./script-runtime.js";

/** `Outside`, as it comes into the sandbox. What would be an object is a string of JSON. */
export interface Bridge extends Outside {
  /** It is much quicker than `call`, which has to ask the type of each argument. */
  callWithNumbers(...args: number[]): unknown;
}

export function connect(bridge: Bridge): Outside {
  const { callWithNumbers } = bridge;
  const { parse } = JSON;
  const { Date: RealDate } = globalThis;

  function callInAnyWay(
    index: number,
    place: number,
    first: unknown,
    second: unknown,
    third: unknown,
  ): unknown {
    if (typeof first === "number" && typeof second === "number") {
      if (third === undefined) return callWithNumbers(index, place, first, second);
      if (typeof third === "number") return callWithNumbers(index, place, first, second, third);
    } else if (second === undefined && third === undefined) {
      if (first === undefined) return callWithNumbers(index, place);
      if (typeof first === "number") return callWithNumbers(index, place, first);
    }
    return bridge.call(index, place, first, second, third);
  }

  /** QuickJS lacks it, and a pager may well copy a record with it at a fork. */
  function structuredClone(value: unknown, copies = new Map<unknown, unknown>()): unknown {
    if (typeof value === "function") throw new TypeError("a function could not be cloned");
    if (typeof value !== "object" || value === null) return value;
    if (copies.has(value)) return copies.get(value);
    const keep = <Copy>(copy: Copy): Copy => {
      copies.set(value, copy);
      return copy;
    };
    const clone = (part: unknown): unknown => structuredClone(part, copies);

    if (value instanceof RealDate) return keep(new RealDate(value));
    if (value instanceof ArrayBuffer || ArrayBuffer.isView(value))
      return keep((value as Uint8Array).slice(0));
    if (value instanceof Set) {
      const set = keep(new Set());
      for (const member of value) set.add(clone(member));
      return set;
    }
    if (value instanceof Map) {
      const map = keep(new Map());
      for (const [key, member] of value) map.set(clone(key), clone(member));
      return map;
    }
    const copy = keep(Array.isArray(value) ? new Array(value.length) : {});
    for (const [key, member] of Object.entries(value)) Reflect.set(copy, key, clone(member));
    return copy;
  }

  // A module has its own `Math` and `Date`. It must not find real chance or the real time by another way.
  const StoppedDate = new Proxy(RealDate, {
    construct: (real, args, kind) => Reflect.construct(real, args.length > 0 ? args : [0], kind),
    apply: (real) => String(new real(0)),
  });
  RealDate.now = () => 0;
  RealDate.prototype.constructor = StoppedDate;
  Math.random = () => bridge.random();
  const nothing = (): void => {};
  Object.assign(globalThis, {
    Date: StoppedDate,
    global: globalThis,
    structuredClone: (value: unknown) => structuredClone(value),
    clearTimeout: nothing,
    clearInterval: nothing,
    clearImmediate: nothing,
  });

  return {
    ...bridge,
    call(index, place, first, second, third) {
      const result = callInAnyWay(index, place, first, second, third);
      return typeof result === "string" ? parse(result) : result;
    },
  };
}
