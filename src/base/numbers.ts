import { InputError } from "./input-error.js";
import { quote } from "./text.js";

export function hex(value: number | bigint, digits = typeof value === "bigint" ? 16 : 8): string {
  if (typeof value === "bigint") return `0x${value.toString(16).padStart(digits, "0")}`;
  return `0x${(value >>> 0).toString(16).padStart(digits, "0")}`;
}

/** 1234567 → "1,234,567". `toLocaleString` would load its locale data at every start. */
export function grouped(value: number | bigint): string {
  if (value >= 0 && value < 1000) return String(value);
  return String(value).replace(/\d+/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, ","));
}

export function counted(count: number, noun: string, plural = `${noun}s`): string {
  return `${grouped(count)} ${count === 1 ? noun : plural}`;
}

export function percent(part: number, whole: number): string {
  if (whole === 0) return "0.0%";
  // A rate that is not quite 100% must not read as 100%.
  const text = ((100 * part) / whole).toFixed(1);
  return text === "100.0" && part < whole ? ">99.9%" : `${text}%`;
}

export function byteSize(bytes: number): string {
  const units = ["bytes", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB"];
  const power = Math.min(units.length - 1, Math.floor(Math.log2(Math.max(bytes, 1)) / 10));
  return `${grouped(Number((bytes / 1024 ** power).toFixed(1)))} ${units[power]}`;
}

/** Reads a whole number in decimal, 0x hex or 0b binary, with the separators that people type. */
export function parseBigInt(text: string): bigint | undefined {
  const trimmed = text.trim().toLowerCase();
  if (/^\d{1,3}(,\d{3})+$/.test(trimmed)) return BigInt(trimmed.replaceAll(",", ""));
  const digits = trimmed.replace(/^0[xb]/.test(trimmed) ? /[\s_]/g : /_/g, "");
  return /^(\d+|0x[\da-f]+|0b[01]+)$/.test(digits) ? BigInt(digits) : undefined;
}

export function parseInteger(text: string): number | undefined {
  const value = parseBigInt(text);
  return value === undefined ? undefined : Number(value);
}

export const BASES = [2, 10, 16] as const;
export type Base = (typeof BASES)[number];
export const BASE_NAMES: Readonly<Record<Base, string>> = { 2: "binary", 10: "decimal", 16: "hex" };

const DIGITS: Readonly<Record<Base, RegExp>> = {
  2: /^[01]{1,64}$/,
  10: /^\d{1,20}$/,
  16: /^[\da-f]{1,16}$/i,
};
const PREFIXES: Readonly<Record<Base, string>> = { 2: "0b", 10: "", 16: "0x" };

/** Whether the number says what its base is: "0x1f", "1fh" or "0b101". */
export function namesItsBase(text: string): boolean {
  return /^(0x[\da-f]+|\d[\da-f]*h|0b[01]+)$/i.test(text);
}

/** A number of up to 64 bits, which is in `base` unless it names another. In hex, "0b10" is four digits. */
export function parseInBase(text: string, base: Base): number | bigint | undefined {
  let digits = text;
  let radix = base;
  if (!DIGITS[base].test(text)) {
    if (!namesItsBase(text)) return undefined;
    radix = /^0b[01]+$/i.test(text) ? 2 : 16;
    digits = /h$/i.test(text) ? text.slice(0, -1) : text.slice(2);
    if (!DIGITS[radix].test(digits)) return undefined;
  }
  const value = Number.parseInt(digits, radix);
  return Number.isSafeInteger(value) ? value : BigInt(PREFIXES[radix] + digits);
}

/** Whether the digits can only be hex. A long row of noughts and ones after "0b" is binary. */
export function hasHexLetter(digits: string): boolean {
  return /^[\da-f]+$/i.test(digits) && /[a-f]/i.test(digits) && !/^0b[01]{7,}$/i.test(digits);
}

/** Its complaint goes on from the name of the flag. */
export function parseBase(text: string): Base {
  const base = BASES.find((each) => [String(each), BASE_NAMES[each]].includes(text.trim().toLowerCase()));
  if (base) return base;
  throw new InputError(`must be 2, 10 or 16, not ${quote(text)}`);
}
