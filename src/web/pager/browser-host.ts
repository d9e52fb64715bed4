import type { PagerHost } from "../../lab/loading/host.js";

function inWords(value: unknown): string {
  if (typeof value !== "object" || value === null || value instanceof Error) return String(value);
  try {
    return JSON.stringify(value, (_, part) =>
      part instanceof Map || part instanceof Set ? [...part] : part,
    );
  } catch {
    // It leads back to itself, or has a bigint in it.
    return Object.prototype.toString.call(value);
  }
}

/** A worker cannot measure its CPU time or its memory, or interrupt itself. The page ends a worker that does not answer. */
export const BROWSER_HOST: PagerHost = {
  now: () => performance.now(),
  cpuSeconds: () => 0,
  holdsMoreThan: () => false,
  format: (values) => values.map(inWords).join(" "),
  builtIn: () => undefined,
  beginTurn() {},
  endTurn() {},
};
