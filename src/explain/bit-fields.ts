/** Named ranges of bits, as data for any front end and as a diagram for the terminal. */
import { grouped, hex } from "../base/numbers.js";
import type { Style } from "./style.js";

export interface BitField {
  /** Short enough to head a column of a diagram: "P", "frame". */
  readonly name: string;
  /** What the name stands for: "present". */
  readonly title: string;
  readonly high: number;
  readonly low: number;
  readonly value: bigint;
  /** What this value of the field means. */
  readonly explanation: string;
}

export interface FieldLayout extends Omit<BitField, "value" | "explanation"> {
  readonly explain: (value: number) => string;
}

/** A field of one bit, with what a 1 and a 0 mean. */
export function flag(bit: number, name: string, title: string, set: string, clear = set): FieldLayout {
  return { name, title, high: bit, low: bit, explain: (value) => (value ? set : clear) };
}

export function field(
  high: number,
  low: number,
  name: string,
  title: string,
  explain: FieldLayout["explain"],
): FieldLayout {
  return { name, title, high, low, explain };
}

export function reserved(high: number, low: number): FieldLayout {
  return field(high, low, "rsvd", "reserved", (bits) => (bits ? "must be 0, and is not" : "must be 0"));
}

export function bitsOf(word: bigint, high: number, low: number): bigint {
  return BigInt.asUintN(high - low + 1, word >> BigInt(low));
}

export function readFields(word: bigint, layouts: readonly FieldLayout[]): BitField[] {
  return layouts.map(({ explain, ...layout }) => {
    const value = bitsOf(word, layout.high, layout.low);
    return { ...layout, value, explanation: explain(Number(value)) };
  });
}

export function binary(value: number | bigint, width: number): string {
  return width === 0 ? "" : value.toString(2).padStart(width, "0");
}

interface Box {
  readonly name: string;
  readonly high: number;
  readonly low: number;
  readonly value: number | bigint;
}

/**
 *   14  12 11         0
 *  ┌──────┬────────────┐
 *  │ page │   offset   │
 *  │ 010  │100111010011│
 *  └──────┴────────────┘
 */
export function drawFields(fields: readonly Box[], style: Style): string[] {
  // Sixty-four bits with names are too wide for a terminal, so the low flags get a row of their own.
  const split = fields.findIndex(({ high }) => high < 12);
  if (fields.length > 8 && (fields[0]?.high ?? 0) > 31 && split > 0)
    return [...drawFields(fields.slice(0, split), style), ...drawFields(fields.slice(split), style)];
  const columns = fields.map(({ name, high, low, value }) => {
    const bits = binary(value, high - low + 1);
    const range = high === low ? String(low) : `${high} ${low}`;
    const width = Math.max(bits.length + 2, name.length, range.length) | (high === low ? 1 : 0);
    const centred = (text: string): string => text.padStart((width + text.length) >> 1).padEnd(width);
    return {
      numbers: high === low ? centred(range) : high + String(low).padStart(width - String(high).length),
      rule: "─".repeat(width),
      name: centred(name),
      bits: (value ? style.bold : style.dim)(centred(bits)),
    };
  });
  const row = (part: keyof (typeof columns)[number], [left, between, right]: string): string =>
    left + columns.map((column) => column[part]).join(between) + right;
  return [
    style.dim(row("numbers", "   ").trimEnd()),
    row("rule", "┌┬┐"),
    row("name", "│││"),
    row("bits", "│││"),
    row("rule", "└┴┘"),
  ];
}

/** "frame = 3" */
export function settingOf({ name, value }: BitField): string {
  return `${name} = ${value > 0xfff ? hex(value, 1) : grouped(value)}`;
}

/** One line a field, lowest bit first, since P decides what the others mean. */
export function listFields(fields: readonly BitField[], style: Style): string[] {
  const rows = fields.toReversed().map((field) => ({ ...field, setting: settingOf(field) }));
  const settingWidth = Math.max(...rows.map(({ setting }) => setting.length));
  const titleWidth = Math.max(...rows.map(({ title }) => title.length));
  return rows.map(({ setting, title, explanation, value }) => {
    const name = (value ? style.bold : style.dim)(setting.padEnd(settingWidth));
    return `${name}  ${title.padEnd(titleWidth)}  ${explanation}`;
  });
}
