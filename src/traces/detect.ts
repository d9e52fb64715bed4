/** Tells a trace's format from its first lines. What could be two things gets a message, not a guess. */
import { InputError } from "../base/input-error.js";
import { quote } from "../base/text.js";
// biome-ignore format: one import
import {
  ACCESS_FIRST_LINE, ADDRESS_LINE, DINERO_LINE, type Format, itemsOf, LACKEY_LINE, NUMBERED_PAGE, VALGRIND_LINE,
} from "./formats.js";

/** `lines` are plain and not empty. `isTyped` is for a string given by hand, where "0123" means four pages. */
export function detectFormat(lines: readonly string[], isTyped: boolean): Format {
  // Most, and not all, so that a damaged line is reported as that and does not change the verdict.
  const mostly = (test: (line: string) => boolean): boolean => lines.filter(test).length > lines.length / 2;
  if (lines.some((line) => VALGRIND_LINE.test(line)) || mostly((line) => LACKEY_LINE.test(line)))
    return "lackey";
  if (mostly((line) => ADDRESS_LINE.exec(line)?.[2] !== undefined && /^\w*\d|^\w{4}/.test(line)))
    return "addresses";
  if (mostly((line) => /\d|\w{4}$/.test(ACCESS_FIRST_LINE.exec(line)?.[2] ?? ""))) return "addresses";
  if (mostly((line) => DINERO_LINE.test(line) && /\d/.test(line))) return dineroOrPages(lines);

  const items = lines.flatMap((line) => itemsOf(line.slice(0, 1000)).slice(0, 100));
  const [only = ""] = items;
  if (items.length === 1 && only.length > 1 && /^(\d+|\p{L}+)$/u.test(only)) {
    if (isTyped) return "characters";
    if (only.length > 6)
      throw new InputError(
        `${quote(only)} could be one page, or a page for each character; give --format pages or --format characters`,
      );
  }
  const hexLike = items.find(
    (item) => /^0x|^0\d{3,}$/i.test(item) || (!NUMBERED_PAGE.test(item) && /^\d[\da-f]*$/i.test(item)),
  );
  if (hexLike !== undefined && mostly((line) => ADDRESS_LINE.test(line))) {
    throw new InputError(
      `values such as ${quote(hexLike)} could be page numbers or byte addresses; give --format pages or --format addresses`,
    );
  }
  return "pages";
}

/** "0 1a2b" can only be Dinero. "0 1" could as well be two pages. */
function dineroOrPages(lines: readonly string[]): Format {
  if (lines.some((line) => /[a-z]|\s0\d{3}|\d{6}/i.test(line))) return "dinero";
  if (lines.length === 1) return "pages";
  throw new InputError(
    `lines such as ${quote(lines[0] ?? "")} could be Dinero records or pairs of pages; give --format dinero or --format pages`,
  );
}
