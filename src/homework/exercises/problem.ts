import { Random } from "../../base/random.js";
import type { Style } from "../../explain/style.js";
import { flagOf } from "../../system/settings/settings.js";
import type { Solution } from "../working.js";

/** Null is a page fault. */
export type AnswerValue = number | boolean | null;

/** One blank that a student fills in. */
export interface Ask {
  readonly label: string;
  /** Where its answer is in the solution's JSON. A null there is a page fault. */
  readonly path: readonly (string | number)[];
  readonly form: "hex" | "decimal" | "nanoseconds" | "yes or no";
  /** Which part of a wrong answer is wrong. It does not give the right one away. */
  diagnose(given: AnswerValue, right: AnswerValue): string;
}

export interface Problem {
  /** In Markdown. */
  readonly question: string;
  /** The arguments of the command that shows the working. */
  readonly command: readonly string[];
  readonly asks: readonly Ask[];
  solve(style: Style): Solution;
}

/** A seed gives the same question in every release, so what a maker draws, and in which order, must never change. */
export type Maker = (dice: Dice) => Problem;

export class Dice extends Random {
  between(least: number, most: number): number {
    return least + this.below(most - least + 1);
  }

  pick<T>(items: readonly T[]): T {
    return items[this.below(items.length)] as T;
  }

  shuffled<T>(items: readonly T[]): T[] {
    const left = [...items];
    return items.flatMap(() => left.splice(this.below(left.length), 1));
  }

  /** The numbers below `count`, in some order. */
  order(count: number): number[] {
    return this.shuffled(Array.from({ length: count }, (_, index) => index));
  }
}

/** `{ rootFrame: "3" }` gives ["--root-frame", "3"]. */
export function argumentsOf(flags: Readonly<Record<string, string>>): string[] {
  return Object.entries(flags).flatMap(([key, text]) => [flagOf(key), text]);
}

/** Padded, so that it also reads well as text. */
export function markdownTable(
  head: readonly string[],
  rows: readonly (readonly (string | number)[])[],
): string {
  const widths = head.map((name, column) =>
    Math.max(3, name.length, ...rows.map((cells) => String(cells[column]).length)),
  );
  const line = (cells: readonly (string | number)[]): string =>
    `| ${cells.map((cell, column) => String(cell).padEnd(widths[column] ?? 0)).join(" | ")} |`;
  return [line(head), line(widths.map((width) => "-".repeat(width))), ...rows.map(line)].join("\n");
}

/** `slips` has the numbers that well-known mistakes lead to. For any other, it says which way to look. */
export function diagnoseNumber(
  slips: readonly (readonly [number, string])[],
  advice: string,
): Ask["diagnose"] {
  return (given, right) => {
    const slip = slips.find(([number]) => Math.abs(number - Number(given)) <= 0.5);
    return slip?.[1] ?? `That is too ${Number(given) > Number(right) ? "high" : "low"}. ${advice}`;
  };
}
