/** Makes a pattern for --match from a trace's own lines, for a message to offer. */
import { isAccessWord } from "./cells.js";
import type { Choices, Column } from "./choices.js";
import { areKeywords, likelyColumns } from "./likely-columns.js";

/** A word or a number, with what stands in front of it. */
interface Token {
  readonly gap: string;
  readonly text: string;
  readonly kind: "number" | "negative" | "access" | "word";
}

/** What the lines have in one place. */
type Place = readonly Token[];

const MAX_PLACES = 16;
const NUMBER = /^(0x[\da-f]+|[a-f]*\d[\da-f]*|[a-f]{6,})$/i;
const USUAL_KEYWORD = /^(use|ref|acc|touch|req)/i;

/** Undefined unless the lines are regular enough for one. `known` is what the columns were found to be. */
export function patternFor(
  lines: readonly string[],
  known: readonly string[] | "list" | undefined,
  choices: Choices,
): string | undefined {
  const rows = lines.map(tokensOf);
  const repeated = repeatedPattern(rows, known === "list", choices);
  if (repeated !== undefined || known === "list") return repeated;
  return rowPattern(rows, known, choices);
}

function tokensOf(line: string): Token[] {
  const tokens: Token[] = [];
  for (const [, gap = "", word = ""] of line.matchAll(/([^\p{L}\p{N}_]*)([\p{L}\p{N}_]+)/gu)) {
    // "12W" and "W12" are two tokens each.
    const parts = /^(\d[\da-fx]*)([rw])$|^([rw])(\d[\da-fx]*)$/i.exec(word)?.slice(1).filter(Boolean) ?? [
      word,
    ];
    for (const [index, text] of parts.entries()) {
      const before = index === 0 ? gap : "";
      const hasMinus = /[\s,;]-$/.test(tokens.length === 0 ? ` ${before}` : before);
      tokens.push({ gap: before, text, kind: kindOf(text, hasMinus) });
    }
  }
  return tokens;
}

function kindOf(text: string, hasMinus: boolean): Token["kind"] {
  if (NUMBER.test(text)) return hasMinus ? "negative" : "number";
  return isAccessWord(text) ? "access" : "word";
}

/** For several references to a line: "12W-7R-12R", "1:4, 2:7", or "4 5 6 -1". */
function repeatedPattern(rows: readonly Token[][], isList: boolean, choices: Choices): string | undefined {
  const kept = rows.map((tokens) => tokens.filter(({ kind }) => kind !== "negative"));
  const hasNegatives = rows.flat().length > kept.flat().length;
  // Only at the very end is a negative number surely no reference.
  if (
    rows
      .flat()
      .slice(0, -1)
      .some(({ kind }) => kind === "negative")
  )
    return undefined;
  for (const length of isList ? [1, 2, 3] : [2, 3]) {
    const fewest = length === 1 && hasNegatives ? 1 : Math.max(3, 2 * length);
    const isLongEnough = kept.some((tokens) => tokens.length >= fewest);
    if (!isLongEnough || kept.some((tokens) => tokens.length % length !== 0)) continue;
    const places = Array.from({ length }, (_, place) =>
      kept.flatMap((tokens) => tokens.filter((_, index) => index % length === place)),
    );
    const between = kept.flatMap((tokens) => tokens.filter((_, index) => index > 0 && index % length === 0));
    const isRegular = places.every(haveOneKind) && [between, ...places.slice(1)].every(haveOneGap);
    if (!isRegular || !isOneReference(places, between)) continue;
    const pattern = patternOf(places, rolesOf(places, choices));
    return pattern && hasNegatives ? `(?<![-\\w])${pattern}` : pattern;
  }
  return undefined;
}

/** "1-5, 7-9" and "1.5 2.5" repeat too, but their parts are not a pid and a page. */
function isOneReference(places: readonly Place[], between: Place): boolean {
  const kinds = places.map(([first]) => first?.kind);
  if (kinds.length === 1) return kinds[0] === "number" && !/[.]/.test(between[0]?.gap ?? "");
  const accesses = kinds.filter((kind) => kind === "access").length;
  if (kinds.includes("word")) return false;
  return accesses === 1 || (kinds.length === 2 && places[1]?.[0]?.gap === ":" && between[0]?.gap !== ":");
}

const haveOneKind = (place: Place): boolean => new Set(place.map(({ kind }) => kind)).size === 1;
const haveOneGap = (place: Place): boolean => new Set(place.map(({ gap }) => gap.trim())).size <= 1;

/** For a reference to a line. It takes what most lines begin with, and leaves any remark after that. */
function rowPattern(
  all: readonly Token[][],
  known: readonly string[] | undefined,
  choices: Choices,
): string | undefined {
  let rows = all;
  let length = 0;
  for (; length < MAX_PLACES; length++) {
    const alike = rowsAlikeAt(rows, length);
    if (!alike) break;
    rows = alike;
  }
  const places = Array.from({ length }, (_, place) => rows.flatMap((tokens) => tokens[place] ?? []));
  while (places.at(-1)?.[0]?.kind === "word") places.pop();
  // With more numbers than a time, a pid and a page, the line may well be a list.
  const numbers = places.filter(([first]) => first?.kind === "number").length;
  const goesOn = rows.some((tokens) => tokens[places.length]?.kind === "number");
  if (!known && (numbers > 3 || (goesOn && !places.some(([first]) => first?.kind === "access"))))
    return undefined;
  if (known && known.length < places.length) return undefined;
  const pattern = patternOf(places, known ?? rolesOf(places, choices));
  const lead = places[0]?.[0]?.gap.trim() ?? "";
  return pattern && `^\\s*${lead && `${escaped(lead)}\\s*`}${pattern}\\b`;
}

/** The rows that agree with most others about one place, or undefined if there is no such agreement. */
function rowsAlikeAt(rows: readonly Token[][], place: number): readonly Token[][] | undefined {
  const tokens = rows.flatMap((row) => row[place] ?? []);
  const texts = tokens.map(({ text }) => text);
  const isBeforeNumbers = rows.some((row) => row[place + 1]?.kind === "number");
  if (place < 2 && isBeforeNumbers && areKeywords(texts)) {
    const wanted = texts.find(isAccessWord) ?? texts.find((text) => USUAL_KEYWORD.test(text));
    const keyword = wanted ?? commonest(texts);
    const fits = (text = ""): boolean => (isAccessWord(keyword) ? isAccessWord(text) : text === keyword);
    return rows.filter((row) => fits(row[place]?.text));
  }
  const look = (token?: Token): string => (token ? `${token.gap.trim()} ${token.kind}` : "");
  const usual = commonest(tokens.map(look));
  const alike = rows.filter((row) => usual !== "" && look(row[place]) === usual);
  // A place that only some references have must not cost the others their match.
  const others = rows.filter((row) => !alike.includes(row));
  const losesReferences = others.some((row) => row.slice(0, place).some(({ kind }) => kind === "number"));
  const hasReference = alike[0]?.slice(0, place).some(({ kind }) => kind === "number") ?? false;
  if (alike.length <= rows.length / 2 || (hasReference && losesReferences)) return undefined;
  return alike;
}

function commonest(texts: readonly string[]): string {
  const counts = new Map<string, number>();
  for (const text of texts) counts.set(text, (counts.get(text) ?? 0) + 1);
  const most = Math.max(...counts.values());
  return texts.find((text) => counts.get(text) === most) ?? "";
}

function rolesOf(places: readonly Place[], choices: Choices): readonly Column[] {
  const table = (places[0] ?? []).map((_, row) => places.map((place) => place[row]?.text ?? ""));
  return likelyColumns(table, choices);
}

function patternOf(places: readonly Place[], roles: readonly string[]): string | undefined {
  const key = roles.findIndex((role) => role === "page" || role === "address");
  if (places[key]?.[0]?.kind !== "number") return undefined;
  const parts = places.map((place, index) => {
    const role = roles[index] ?? "-";
    const value = role === "-" ? valuePattern(place) : `(?<${role}>${valuePattern(place)})`;
    return index === 0 ? value : gapPattern(place) + value;
  });
  return parts.join("");
}

function valuePattern(place: Place): string {
  const texts = [...new Set(place.map(({ text }) => text))];
  const [first = ""] = texts;
  switch (place[0]?.kind) {
    case "access":
      return texts.every((text) => /^[rw]$/i.test(text)) ? "[RWrw]" : accessPattern(texts);
    case "word":
      return texts.length === 1 ? first : "\\w+";
    default:
      return texts.every((text) => /^\d{1,3}$/.test(text)) ? "\\d+" : "[0-9A-Fa-fx]+";
  }
}

/** A later line may have an access that the first lines lack, so each word brings its opposite. */
function accessPattern(words: readonly string[]): string {
  const pairs = [/^(read|write)$/i, /^(load|store)$/i, /^(rd|wr)$/i, /^(ld|st)$/i, /^(l|s)$/i];
  const all = new Set(words);
  for (const word of words) {
    const pair = pairs.find((each) => each.test(word))?.source.match(/\w+/g) ?? [];
    for (const other of pair) all.add(word === word.toUpperCase() ? other.toUpperCase() : other);
  }
  return [...all].sort((a, b) => b.length - a.length).join("|");
}

function gapPattern(place: Place): string {
  const mark = place[0]?.gap.trim() ?? "";
  if (mark === "") return place[0]?.gap === "" ? "" : "\\s+";
  const hasSpaces = place.some(({ gap }) => gap !== mark);
  return hasSpaces ? `\\s*${escaped(mark)}\\s*` : escaped(mark);
}

/** The pattern is shown inside a shell's single quotes, so it may hold none. */
function escaped(marks: string): string {
  return marks
    .replace(/[\\^$.*+?()[\]{}|]/g, "\\$&")
    .replace(/\s+/g, "\\s*")
    .replace(/['\p{C}]/gu, ".");
}
