import type { Diagnostic } from "../base/input-error.js";
import { grouped } from "../base/numbers.js";
import { splitLines } from "../base/text.js";
import { LIMITS } from "./limits.js";

export interface SourceLine {
  readonly file: string;
  readonly line: number;
  readonly text: string;
}

export interface SourceFile {
  readonly name: string;
  /** Written by pagewalk. Narration and errors point at the user's line that led here. */
  readonly shipped: boolean;
  /** In a legacy code page: each character stands for one byte. */
  readonly legacy: boolean;
}

/** One instruction or directive with its labels, and no comments. */
export interface Statement {
  readonly file: SourceFile;
  readonly line: SourceLine;
  readonly text: string;
  /** Where `text` starts in the line. Absent once a macro has rewritten it. */
  readonly start: number | undefined;
  /** The macro call that produced it. */
  readonly caller: Statement | undefined;
}

export interface SourcePlace {
  readonly statement: Statement;
  /** An index into the statement's text. */
  readonly at: number;
}

/** A statement's first word after its labels, in lower case. */
export interface Head extends SourcePlace {
  readonly text: string;
  /** Where the operands start. */
  readonly rest: number;
  readonly labels: readonly { readonly name: string; readonly at: number }[];
}

/** Ends the statement. The rest of the source is still checked, unless it is `fatal`. */
export class Mistake {
  constructor(
    readonly place: SourcePlace,
    readonly message: string,
    readonly fatal = false,
  ) {}

  diagnostic(): Diagnostic {
    const { statement, at } = this.place;
    const shown = usersOwn(statement);
    let call = shown.caller;
    while (call?.caller) call = call.caller;
    const message =
      this.message + (call ? ` (in the macro used at ${call.line.file}:${call.line.line})` : "");
    const column = (shown.start ?? 0) + (shown === statement ? at : shown.text.search(/\S/)) + 1;
    const source = shown.start === undefined ? shown.text : shown.line.text;
    return { file: shown.line.file, line: shown.line.line, column, message, source };
  }
}

export function usersOwn(statement: Statement): Statement {
  return statement.file.shipped && statement.caller ? usersOwn(statement.caller) : statement;
}

export const STRING_PATTERN = String.raw`"[^"\\]*(?:\\.[^"\\]*)*"`;
export const CHARACTER_PATTERN = String.raw`'(?:\\x[\da-fA-F]+|\\[0-7]{1,3}|\\.|[^\\])'?`;
const LANDMARK = new RegExp(`${STRING_PATTERN}|${CHARACTER_PATTERN}|#|//|/\\*|;`, "gsu");

/** Strips `#`, `//` and block comments, and splits lines at `;`. Columns are kept. */
export function splitStatements(source: string, file: SourceFile): Statement[] {
  const statements: Statement[] = [];
  let openComment: SourcePlace | undefined;
  for (const [index, text] of splitLines(source).entries()) {
    const line = { file: file.name, line: index + 1, text };
    const whole = { file, line, text, start: 0, caller: undefined };
    if (text.length > LIMITS.lineLength) {
      const message = `a line may have at most ${grouped(LIMITS.lineLength)} characters`;
      throw new Mistake({ statement: whole, at: 0 }, message, true);
    }
    let start = 0;
    let code = "";
    const flush = (): void => {
      if (code.trim() !== "") statements.push({ ...whole, text: code.trimEnd(), start });
      if (statements.length <= LIMITS.statements) return;
      const message = `a file may have at most ${grouped(LIMITS.statements)} statements`;
      throw new Mistake({ statement: whole, at: start }, message, true);
    };
    for (let position = 0; position < text.length; ) {
      if (openComment) {
        const close = text.indexOf("*/", position);
        if (close < 0) break;
        openComment = undefined;
        position = close + 2;
        code = code.padEnd(position - start);
      }
      LANDMARK.lastIndex = position;
      const found = LANDMARK.exec(text);
      code += text.slice(position, found?.index);
      if (!found || found[0] === "#" || found[0] === "//") break;
      position = LANDMARK.lastIndex;
      if (found[0] === "/*") openComment = { statement: whole, at: found.index };
      else if (found[0] !== ";") code += found[0];
      else {
        flush();
        start = position;
        code = "";
      }
    }
    flush();
  }
  if (openComment) throw new Mistake(openComment, "this comment is never closed with */", true);
  return statements;
}
