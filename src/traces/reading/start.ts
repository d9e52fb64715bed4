/** The pages that are in memory before a trace begins. */
import { InputError } from "../../base/input-error.js";
import { type Base, parseInBase } from "../../base/numbers.js";
import { quote } from "../../base/text.js";
import { pageIdOf } from "../pages.js";
import { itemsOf } from "./cells.js";
import type { References } from "./references.js";

/** "1,2w,3" */
export function splitStart(text: string): string[] {
  const names = itemsOf(text);
  if (names.length === 0) throw new InputError('must be a list of pages, such as "1,2w,3"');
  return names;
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
