import { printable } from "../../base/text.js";

/** The words as they would be typed at a shell. */
export function shellWords(words: readonly string[]): string {
  const quoted = (word: string): string =>
    /^[\w./:=,+-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
  return printable(words.map(quoted).join(" "));
}

/** Splits at spaces, except inside quotes. No shell is involved, so nothing else is special. */
export function splitWords(text: string): string[] {
  const words = text.match(/(?:"[^"]*"|'[^']*'|\S)+/g) ?? [];
  return words.map((word) => word.replace(/"([^"]*)"|'([^']*)'/g, "$1$2"));
}
