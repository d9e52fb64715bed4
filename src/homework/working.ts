/** How a solution is set out. */
import { grouped } from "../base/numbers.js";
import { binary, drawFields } from "../explain/bit-fields.js";
import type { Style } from "../explain/style.js";

export interface Solution {
  /** As `--json` prints it. */
  readonly json: Readonly<Record<string, unknown>>;
  readonly working: readonly string[];
  /** How the input was read, where there was a choice. */
  readonly remarks: readonly string[];
}

/** The answer for one address. */
export interface AddressAnswer {
  readonly json: object;
  readonly physical?: bigint;
  /** Every physical address of a question is drawn in one width, which is known only once all are found. */
  working(physicalBits: number): readonly string[];
}

/** JSON readers round above 2^53, so larger numbers become strings. */
export function exactJson(value: object): Record<string, unknown> {
  const exact = (_: string, item: unknown): unknown => {
    if (typeof item !== "bigint") return item;
    return item <= Number.MAX_SAFE_INTEGER ? Number(item) : String(item);
  };
  return JSON.parse(JSON.stringify(value, exact));
}

export const row = (label: string, text: string): string => `${label.padEnd(10)} ${text}`;

export const bitsIn = (value: bigint): number => value.toString(2).length;

export function inBases(value: bigint, bits = bitsIn(value)): string {
  return `0b${binary(value, Math.max(1, bits))} = 0x${value.toString(16)} = ${grouped(value)}`;
}

export type Part = readonly [name: string, bits: number, value: bigint];

/** The parts of a number, from the top, in boxes. */
export function drawParts(parts: readonly Part[], style: Style): string[] {
  let low = parts.reduce((bits, [, width]) => bits + width, 0);
  const boxes = parts.map(([name, width, value]) => {
    low -= width;
    return { name, high: low + width - 1, low, value };
  });
  return drawFields(
    boxes.filter(({ high, low }) => high >= low),
    style,
  );
}
