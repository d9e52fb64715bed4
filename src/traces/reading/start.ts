/** The pages that are in memory before a trace begins. */
import { InputError } from "../../base/input-error.js";
import { type Base, counted, parseInBase } from "../../base/numbers.js";
import { quote } from "../../base/text.js";
import { pageIdOf } from "../pages.js";
import { itemsOf } from "./cells.js";
import type { References } from "./references.js";

/** "1,2w,3" */
export function splitStart(text: string): string[] {
  const names = itemsOf(text.normalize());
  if (names.length === 0) throw new InputError('must be a list of pages, such as "1,2w,3"');
  return names;
}

/** "1,0,1": the A bit of each page in the start. Complaints go on from the name of the flag. */
export function parseStartAccessed(text: string, start: readonly string[] | undefined): boolean[] {
  if (!start) throw new InputError("needs --start, the pages that these bits belong to");
  const items = itemsOf(text);
  const bits = items.length === 1 && /^[01]+$/.test(text) ? [...text] : items;
  const wrong = bits.find((bit) => !/^([01]|true|false)$/.test(bit));
  if (wrong !== undefined)
    throw new InputError(`must be a list of 0 and 1, such as 1,0,1, not ${quote(wrong)}`);
  if (bits.length !== start.length)
    throw new InputError(
      `has ${counted(bits.length, "bit")}, but --start has ${counted(start.length, "page")}`,
    );
  return bits.map((bit) => bit === "1" || bit === "true");
}

/** The trace has been seen by now, so they can be read in the same way as its pages. */
export function startReferences(names: readonly string[], references: References, base: Base): Int32Array {
  const { pages, areNumbered, firstAddress, allowsBothKinds } = references;
  const seen = new Set<number>();
  return Int32Array.from(names, (name) => {
    const [, page = name, mark] =
      /^(\d\w*?|.+(?=:))[:/]?([rw])$/.exec(name.replace(/(?<=\d)[RW]$/, (letter) => letter.toLowerCase())) ??
      [];
    const number = parseInBase(page, base);
    if (!allowsBothKinds && (number !== undefined) !== (areNumbered || firstAddress !== undefined))
      throw new InputError(
        `--start has ${quote(name)}, but the trace's pages are ${number === undefined ? "numbers" : "names"}`,
      );
    const reference =
      2 * (typeof number === "number" ? pages.idOfNumber(number) : pages.idOf(String(number ?? page))) +
      Number(mark === "w");
    if (seen.has(pageIdOf(reference))) throw new InputError(`--start has ${quote(page)} twice`);
    seen.add(pageIdOf(reference));
    return reference;
  });
}
