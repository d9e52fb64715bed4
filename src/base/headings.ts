/** The names above columns, in a trace or on a homework sheet. */
import { cellsOf } from "./columns.js";
import { BASES, type Base } from "./numbers.js";

/** "virt_addr", "VirtAddr" and "Virt. addr?" all give "virt addr". */
export function wordsOfHeading(name: string): string {
  const parted = name.replace(/(?<=\p{Ll})(?=\p{Lu})/gu, " ");
  const words = parted.toLowerCase().match(/\p{L}+/gu) ?? [];
  return words.join(" ");
}

/** What a column may be, each with the words that say so. The first that matches counts. */
export type Roles<Role> = readonly (readonly [Role, RegExp])[];

export function roleAmong<Role>(roles: Roles<Role>, name: string): Role | undefined {
  const words = wordsOfHeading(name);
  return roles.find(([, pattern]) => pattern.test(words))?.[0];
}

const WORDS_FOR_BASES = { 2: /\bbin(ary)?\b/, 10: /\bdec(imal)?\b/, 16: /\bhex(adecimal)?\b/ };

/** The base that a heading such as "Frame (hex)" names. */
export function baseNamedIn(name: string): Base | undefined {
  const words = wordsOfHeading(name);
  return BASES.find((base) => WORDS_FOR_BASES[base].test(words));
}

const FIRST_WORD = "(?:virtual|logical|physical|memory|is) |page (?=frame)|in (?=mem)";
const LAST_WORD = "number|num|no\\.?|id|bit|type|#|\\(\\w+\\)";
const NAME = new RegExp(`(?:${FIRST_WORD})?\\S+(?: (?:${LAST_WORD})(?!\\S))*`, "gi");

/** Where spaces part the columns, "Page number" may be one name or two. These are the ways to read the line. */
export function waysToPartNames(line: string): string[][] {
  const plain = line.replace(/\s/g, " ").replaceAll('"', "");
  return [
    line.trim().split(/\s{2,}|\t/),
    cellsOf(line, " "),
    plain.match(NAME) ?? [],
    plain.match(/\S+(?: bit\b)?/gi) ?? [],
  ];
}
