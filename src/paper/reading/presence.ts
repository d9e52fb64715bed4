/** The words with which a sheet says whether a page, a segment or a TLB's entry is there. */
import { InputError } from "../../base/input-error.js";
import { quote } from "../../base/text.js";

export const VALID = /^(1|v|valid|p|present|y|yes|t|true|in|ram|memory)$/i;
export const INVALID = /^(0|i|invalid|n|no|f|false|absent|not present|out|disk|swap|[-–—]*)$/i;
export const NO_FRAME = /^([-–—]*|x+|i|\?|n\/?a|invalid|null|none|disk|on disk|not present)$/i;

// These two are matched against the words of a heading.
export const NAMES_VALID_BIT =
  /valid|present|resident|^loaded$|in (main )?mem|in ram|^([vp]( i)?|p a)( bit)?$/;
export const NAMES_OTHER_BIT =
  /dirty|modif|ref|access|use|prot|perm|right|read|writ|exec|time|load|age|count|cach|global|kernel|super|lock|lru|asid|pid|way|^(\w|\w \w|rw|nx|xd|us)( bit)?$/;

export function mayBeValidBit(name: string): InputError {
  return new InputError(
    `has the column ${quote(name)}, which may say whether a page is present; call it "valid" if it does, and otherwise "dirty" or "referenced", or drop it`,
  );
}

/** Undefined if there is no such column. */
export function isValid(cell: string | undefined, place: string): boolean | undefined {
  if (cell === undefined) return undefined;
  if (VALID.test(cell) || INVALID.test(cell)) return VALID.test(cell);
  throw new InputError(`has ${place}, where ${quote(cell)} is not a valid bit`);
}
