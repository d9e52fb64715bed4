import { InputError } from "./input-error.js";
import { grouped, parseInteger } from "./numbers.js";
import { quote } from "./text.js";

const MAX_VALUES = 100_000;

/** "3,4", "1-8", "1..8", "8-64:8" in steps of 8, or "4-1024:x2" by doubling. Repeats are dropped. */
export function parseNumberList(text: string, least: number, most: number): number[] {
  const values = new Set<number>();
  for (const item of text.split(",").map((part) => part.trim())) {
    const [, from = "", to = from, times, by = "1"] =
      /^(\w+)(?:\s*(?:-|–|\.\.)\s*(\w+)(?::([x*])?(\w+))?)?$/.exec(item) ?? [];
    const first = parseInteger(from) ?? -1;
    const last = parseInteger(to) ?? -1;
    const step = parseInteger(by) ?? 0;
    const isInRange = least <= first && first <= last && last <= most;
    const advances = times ? step >= 2 && first !== 0 : step >= 1;
    if (!isInRange || !advances) {
      throw new InputError(
        `takes numbers from ${least} to ${grouped(most)}, as a list or a range such as 4,8 or 4-16 or 4-64:x2, not ${quote(item)}`,
      );
    }
    for (let value = first; value <= last; value = times ? value * step : value + step) {
      values.add(value);
      if (values.size > MAX_VALUES)
        throw new InputError(`has more than the limit of ${grouped(MAX_VALUES)} values`);
    }
  }
  return [...values];
}
