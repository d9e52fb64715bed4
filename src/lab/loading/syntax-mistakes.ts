/**
 * Finds the place of a mistake in a script's syntax. Sucrase's own is often far from it: it blames the `=>` for
 * anything wrong in an arrow function's body, and it lets a string run on to the next quote, however many lines away.
 */
import { type Position, type Token, tokenizer, tokTypes } from "acorn";

interface SyntaxMistake {
  readonly line: number;
  /** From 1. */
  readonly column: number;
  readonly message: string;
}

/** Throws if the text has a mistake. */
type Parse = (text: string) => unknown;

const MAX_NESTED_ARROWS = 20;

/** `error` is what `parse` threw for the text. */
export function mistakeBehind(error: Error, text: string, parse: Parse): SyntaxMistake {
  let innermost = error;
  let rest = text;
  for (let depth = 0; depth < MAX_NESTED_ARROWS; depth++) {
    const body = blamedArrowsBody(innermost, rest, parse);
    const inBody = body === undefined ? undefined : errorIn(body, parse);
    if (body === undefined || !inBody) break;
    innermost = inBody;
    rest = body;
  }
  return firstCauseOf(mistakeOf(innermost), text);
}

/** If an arrow function's head is blamed, and is sound: the text from its body on, all in its old place. */
function blamedArrowsBody(error: Error, text: string, parse: Parse): string | undefined {
  const blamed = offsetOf(error);
  const arrow = blamed === undefined ? -1 : text.indexOf("=>", blamed);
  if (arrow < 0) return undefined;
  const inHead = errorIn(`${text.slice(0, arrow)}=> 0`, parse);
  if (inHead && (offsetOf(inHead) ?? 0) <= arrow) return undefined;
  const body = text.slice(arrow + "=>".length);
  // A block can stand by itself, and an expression is given a variable to go to.
  const opening = body.trimStart().startsWith("{") ? "  " : "x=";
  return text.slice(0, arrow).replace(/[^\n]/g, " ") + opening + body;
}

function errorIn(text: string, parse: Parse): Error | undefined {
  try {
    parse(text);
    return undefined;
  } catch (error) {
    return error instanceof Error ? error : undefined;
  }
}

/** Acorn's errors have none that is of use, since it reads the text that Sucrase has made. */
function offsetOf(error: Error): number | undefined {
  return "pos" in error && !isAcorns(error) ? Number(error.pos) : undefined;
}

const isAcorns = (error: Error): boolean => "raisedAt" in error;

function mistakeOf(error: Error): SyntaxMistake {
  const { line = 1, column = 0 } = (error as { loc?: Position }).loc ?? {};
  // Sucrase counts columns from 1, and acorn from 0.
  const fromOne = isAcorns(error) ? column + 1 : column;
  return { line, column: Math.max(1, fromOne), message: error.message.replace(/ \(\d+:\d+\)$/, "") };
}

/** Gives what has led to the parser's complaint, if that is something left open, and otherwise the complaint. */
function firstCauseOf(complaint: SyntaxMistake, text: string): SyntaxMistake {
  const { longTemplates, failure } = scan(text);
  if (!failure) return complaint;

  // One lost backtick turns all that follows inside out, so that only the last backtick of the file lacks a partner.
  const backticks = text.split("`").length - 1;
  const template = longTemplates.findLast(({ line }) => line < complaint.line);
  if (template && backticks % 2 === 1) return at(template, "this ` is not closed");

  const [, what] = /^Unterminated (string|template|comment)/.exec(failure.message) ?? [];
  if (what === undefined || failure.place.line > complaint.line) return complaint;
  return at(
    failure.place,
    what === "string" ? "this string is not closed on its line" : `this ${what} is not closed`,
  );
}

function at({ line, column }: Position, message: string): SyntaxMistake {
  return { line, column: column + 1, message };
}

interface Scan {
  /** Where each template that goes past the end of a line begins. */
  readonly longTemplates: readonly Position[];
  readonly failure?: { readonly message: string; readonly place: Position };
}

/** Acorn does not parse TypeScript, but it can split it into tokens. */
function scan(text: string): Scan {
  const longTemplates: Position[] = [];
  try {
    for (const token of tokenizer(text, { ecmaVersion: "latest", locations: true }))
      if (token.loc && isLongTemplate(token)) longTemplates.push(token.loc.start);
    return { longTemplates };
  } catch (error) {
    if (!(error instanceof SyntaxError && "loc" in error)) return { longTemplates };
    return { longTemplates, failure: { message: error.message, place: error.loc as Position } };
  }
}

function isLongTemplate({ type, loc }: Token): boolean {
  return type === tokTypes.template && loc?.start.line !== loc?.end.line;
}
