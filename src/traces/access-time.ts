/** The classroom's formulas for effective access time. All times are in nanoseconds. */
import { InputError, withName } from "../base/input-error.js";
import { quote } from "../base/text.js";

export interface AccessCosts {
  readonly memory: number;
  readonly fault: number;
}

export const USUAL_COSTS = { memory: "100ns", fault: "40us" };

/** From the text of --memory and --fault. */
export function parseCosts(given: {
  readonly memory?: string | undefined;
  readonly fault?: string | undefined;
}): AccessCosts {
  const memory = withName("--memory", () => parseTime(given.memory ?? USUAL_COSTS.memory));
  if (memory === 0)
    throw new InputError("--memory must be more than 0, since the slowdown is measured against it");
  return { memory, fault: withName("--fault", () => parseTime(given.fault ?? USUAL_COSTS.fault)) };
}

/** Courses differ on whether a fault's time includes the access that follows it. */
export const FORMULAS = {
  additive: { text: "memory + p * fault", extra: ({ fault }: AccessCosts) => fault },
  weighted: {
    text: "(1 - p) * memory + p * fault",
    extra: ({ memory, fault }: AccessCosts) => fault - memory,
  },
} as const;

export type Formula = keyof typeof FORMULAS;

export function effectiveAccessTime(formula: Formula, costs: AccessCosts, faultRate: number): number {
  return costs.memory + faultRate * FORMULAS[formula].extra(costs);
}

/** The fault rate at which accesses take `slowdown` times as long. */
export function highestFaultRate(formula: Formula, costs: AccessCosts, slowdown: number): number {
  const extra = FORMULAS[formula].extra(costs);
  return extra <= 0 ? 1 : Math.min(1, (costs.memory * (slowdown - 1)) / extra);
}

/** Every access pays for the lookup and for itself. A miss also reads each level of the table. */
export function accessTimeWithTlb(memory: number, lookup: number, levels: number, hitRate: number): number {
  return lookup + memory + (1 - hitRate) * levels * memory;
}

const NUMBER = "((?:\\d{1,3}(?:,\\d{3})+|\\d+)(?:\\.\\d*)?(?:e[-+]?\\d+)?|\\.\\d+)";
const UNITS: Readonly<Record<string, number>> = { "": 1, ns: 1, us: 1e3, µs: 1e3, μs: 1e3, ms: 1e6, s: 1e9 };

function amountOf(digits: string | undefined): number {
  return Number(digits?.replaceAll(",", ""));
}

/** "200ns", "8 ms", or a bare number of nanoseconds. */
export function parseTime(text: string): number {
  const [, digits, unit = ""] =
    new RegExp(`^${NUMBER}\\s*([nuµμm]?s)?(?:ec)?$`).exec(text.trim().toLowerCase()) ?? [];
  const time = amountOf(digits) * (UNITS[unit] ?? Number.NaN);
  if (time <= 1e15) return time;
  throw new InputError(`must be a time, such as 200ns, 40us or 8ms, not ${quote(text)}`);
}

/** "0.001", "0.1%", "1e-3" or "1/1000". */
export function parseRate(text: string): number {
  const [, digits, percent, divisor = "1"] =
    new RegExp(`^${NUMBER}\\s*(?:(%)|(?:/|in)\\s*${NUMBER})?$`).exec(text.trim().toLowerCase()) ?? [];
  const rate = amountOf(digits) / (percent ? 100 : amountOf(divisor));
  if (rate <= 1) return rate;
  throw new InputError(`must be from 0 to 1, such as 0.001, 0.1% or 1/1000, not ${quote(text)}`);
}

/** "1.1", "1.1x", or "10%" for that much slower. */
export function parseSlowdown(text: string): number {
  const [, digits, unit] = new RegExp(`^${NUMBER}\\s*([%x×])?$`).exec(text.trim().toLowerCase()) ?? [];
  const slowdown = unit === "%" ? 1 + amountOf(digits) / 100 : amountOf(digits);
  if (slowdown >= 1 && slowdown < Infinity) return slowdown;
  throw new InputError(
    `must be a factor of at least 1, such as 1.1, or a percentage, such as 10%, not ${quote(text)}`,
  );
}
