/**
 * Finds a string or a comment that is never closed. Sucrase lets one run on to the next quote, however many lines
 * away, and then blames whatever follows that.
 */
import { type Position, type Token, tokenizer, tokTypes } from "acorn";

export interface SyntaxMistake {
  readonly line: number;
  /** From 1. */
  readonly column: number;
  readonly message: string;
}

/** Gives what has led to the parser's complaint, if that is something left open, and otherwise the complaint. */
export function firstCauseOf(complaint: SyntaxMistake, text: string): SyntaxMistake {
  const { longTemplates, failure } = scan(text);
  if (!failure) return complaint;

  // One lost backtick turns all that follows inside out, so that only the last backtick of the file lacks a partner.
  const backticks = text.split("`").length - 1;
  const template = longTemplates.findLast(({ line }) => line <= complaint.line);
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
