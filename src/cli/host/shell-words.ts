import { printable } from "../../base/text.js";

/** The words as they would be typed at this host's shell. */
export function shellWords(words: readonly string[], platform = process.platform): string {
  return printable(words.map(platform === "win32" ? quotedForCmd : quotedForSh).join(" "));
}

function quotedForSh(word: string): string {
  return /^[\w./:=,+-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

/** cmd.exe knows only double quotes, and a backslash there is part of a path. */
function quotedForCmd(word: string): string {
  if (/^[\w./\\:+-]+$/.test(word)) return word;
  // %NAME% is replaced even inside quotes, so each % stands outside them, behind a ^.
  return word.split("%").map(inDoubleQuotes).join("^%");
}

function inDoubleQuotes(text: string): string {
  // Only in front of a quote is a backslash an escape, so only there is it doubled.
  const escaped = text.replace(/\\+(?="|$)/g, "$&$&").replaceAll('"', '""');
  return `"${escaped}"`;
}

/** Splits at spaces, except inside quotes. No shell is involved, so nothing else is special. */
export function splitWords(text: string): string[] {
  const words = text.match(/(?:"[^"]*"|'[^']*'|\S)+/g) ?? [];
  return words.map((word) => word.replace(/"([^"]*)"|'([^']*)'/g, "$1$2"));
}
