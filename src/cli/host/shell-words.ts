import { printable } from "../../base/text.js";

/** The words as they would be typed at a shell. */
export function shellWords(words: readonly string[]): string {
  const quoted = (word: string): string =>
    /^[\w./:=,+-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
  return printable(words.map(quoted).join(" "));
}
