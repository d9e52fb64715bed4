/** What one cell of a table may say: a number, or whether an entry is there. */
import { InputError } from "../../../base/input-error.js";
import { type Base, hasHexLetter, namesItsBase } from "../../../base/numbers.js";
import { quote } from "../../../base/text.js";

export const VALID = /^(1|v|valid|p|present|y|yes|t|true|in|ram|memory)$/i;
export const INVALID = /^(0|i|invalid|n|no|f|false|absent|not present|out|disk|swap|[-–—−]*)$/i;
export const NO_VALUE = /^([-–—−]*|x+|i|\?|n\/?a|invalid|null|none|disk|on disk|not present)$/i;
export const YES_OR_NO = /^([01]|y|yes|t|true|n|no|f|false)$/i;
export const NUMBER = /^(0x[\da-f_]+|[a-f]*\d[\da-f./_]*([hkmg]i?b?)?|[a-f]{1,2})$/i;
const SIZE = /^(\d{1,12}) ?([kmg])(?:i?b)?$/i;

export const isBit = (text: string): boolean => VALID.test(text) || INVALID.test(text);

/** Whether it belongs in a row, and not in a heading or a sentence. */
export const isValue = (text: string): boolean => NUMBER.test(text) || isBit(text) || NO_VALUE.test(text);

/** "32K" */
export function parseSize(text: string): bigint | undefined {
  const [, digits, unit = ""] = SIZE.exec(text) ?? [];
  return digits === undefined ? undefined : BigInt(digits) << BigInt(10 * " kmg".indexOf(unit.toLowerCase()));
}

/** A cell may hold several numbers: the indexes of a page, as in "1.3", or the bytes of a line. */
export const partsOf = (text: string): string[] => text.split(/[\s,./]+/);

/** Letters mean hex. `decimal` is a number that would be another in hex. People do not pad decimal numbers. */
export function baseShownBy(cells: readonly string[]): { base: Base; decimal?: string | undefined } {
  const written = cells.filter((cell) => !NO_VALUE.test(cell) && !SIZE.test(cell)).flatMap(partsOf);
  const bare = written.filter((text) => !namesItsBase(text));
  if (bare.some(hasHexLetter)) return { base: 16 };
  const decimal = bare.find((text) => Number(text) >= 10);
  const areBits = written.length > 3 && written.every((text) => /^[01]+$/.test(text));
  const odd = bare.find((text) => /^0\d+$/.test(text) || (areBits && text.length > 2));
  if (!odd || !decimal) return { base: 10, decimal };
  throw new InputError(
    `has numbers such as ${quote(odd)}, which could be binary, decimal or hex; give --base 2, 10 or 16`,
  );
}
