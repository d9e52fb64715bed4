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
  /** For "yes or no", the question's own words for each, in lower case. */
  readonly words?: { readonly yes: readonly string[]; readonly no: readonly string[] };
  /** The virtual address that it is about, in a question that has several. */
  readonly address?: number;
  /** Which part of a wrong answer is wrong. It does not give the right one away. */
  diagnose(given: AnswerValue, right: AnswerValue): string;
}

export interface Problem {
  /** In Markdown. */
  readonly question: string;
  /** The arguments of the command that shows the working. */
  readonly command: readonly string[];
  readonly asks: readonly Ask[];
  /** An answer with so few likely values that a student could guess it. A class's set spreads these. */
  readonly guessable?: number;
  solve(style: Style): Solution;
}

/** What a maker does not leave to one question's dice. */
export interface Terms {
  /** The policy of `replace`, if the teacher has named one. */
  readonly policy: string | undefined;
  readonly isForClass: boolean;
  /**
   * The dice for whatever makes a question more work or less, such as its policy or its page size. For a class
   * they fall the same way at every call. For a single question they are its own dice.
   */
  workDice(): Dice;
}

/** A seed gives the same question in every release, so what a maker draws, and in which order, must never change. */
export type Maker = (dice: Dice, terms: Terms) => Problem;

export class Dice extends Random {
  between(least: number, most: number): number {
    return least + this.below(most - least + 1);
  }

  pick<T>(items: readonly T[]): T {
    return items[this.below(items.length)] as T;
  }

  /** `count` numbers below `limit`. */
  several(count: number, limit: number): number[] {
    const numbers: number[] = [];
    while (numbers.length < count) numbers.push(this.below(limit));
    return numbers;
  }

  shuffled<T>(items: readonly T[]): T[] {
    const left = [...items];
    return items.map(() => left.splice(this.below(left.length), 1)[0] as T);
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
