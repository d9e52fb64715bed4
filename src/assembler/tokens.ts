import { quote, utf8 } from "../base/text.js";
import { registerNumber } from "../isa/registers.js";
import { CHARACTER_PATTERN, Mistake, type SourcePlace, STRING_PATTERN, type Statement } from "./statement.js";

export interface Token extends SourcePlace {
  readonly kind: "name" | "number" | "string" | "character" | "mark" | "end";
  readonly text: string;
}

/**
 * Gives the expression for a text, from a `pattern` that has names in it. V8 takes milliseconds to
 * compile all of Unicode's letters, so that is put off until some text has more than ASCII.
 */
export function withNames(pattern: (name: string) => string, flags: string): (text: string) => RegExp {
  const forAscii = new RegExp(pattern(String.raw`[A-Za-z_.$][\w.$]*`), flags);
  let forAll: RegExp | undefined;
  return (text) => {
    if (!/[\u0080-\uffff]/.test(text)) return forAscii;
    forAll ??= new RegExp(pattern(String.raw`[\p{L}_.$][\p{L}\p{N}_.$]*`), flags);
    return forAll;
  };
}

const KINDS = ["number", "name", "string", "character", "mark"] as const;
const tokenIn = withNames(
  (name) =>
    String.raw`[\s\u200b]*(?:((?:\d+\.\d*|\.\d+|\d+(?=[eE][-+]))(?:[eE][-+]?\d+)?|\d\w*)|(${name})` +
    String.raw`|(${STRING_PATTERN})|(${CHARACTER_PATTERN})|(<<|>>|[<>=!]=|<>|&&|\|\||[^\s\u200b]))`,
  "ysu",
);

const ESCAPES = new Map(Object.entries({ a: 7, b: 8, t: 9, n: 10, v: 11, f: 12, r: 13, e: 27 }));

/** A statement's tokens, and how far they have been read. */
export class Tokens {
  position = 0;
  private readonly tokens: Token[] = [];
  private readonly end: Token;

  constructor(statement: Statement, from: number, aliases?: ReadonlyMap<string, readonly Token[]>) {
    const pattern = tokenIn(statement.text);
    pattern.lastIndex = from;
    for (let found = pattern.exec(statement.text); found; found = pattern.exec(statement.text)) {
      const groups = found;
      const index = KINDS.findIndex((_, group) => groups[group + 1] !== undefined);
      const text = groups[index + 1] ?? "";
      const token = { statement, at: pattern.lastIndex - text.length, kind: KINDS[index] ?? "mark", text };
      for (const part of aliases?.get(text) ?? [token])
        this.tokens.push({ statement, at: token.at, kind: part.kind, text: part.text });
    }
    this.end = { statement, at: statement.text.length, kind: "end", text: "" };
  }

  get atEnd(): boolean {
    return this.position >= this.tokens.length;
  }

  peek(ahead = 0): Token {
    return this.tokens[this.position + ahead] ?? this.end;
  }

  take(): Token {
    return this.tokens[this.position++] ?? this.end;
  }

  takeRest(): Token[] {
    return this.tokens.splice(this.position);
  }

  has(mark: string): boolean {
    return this.tokens.some((token) => token.text === mark);
  }

  accept(mark: string): boolean {
    if (this.peek().text !== mark) return false;
    this.position++;
    return true;
  }

  expect(mark: string): void {
    if (!this.accept(mark)) throw this.unexpected(`'${mark}'`);
  }

  expectEnd(): void {
    if (!this.atEnd) throw this.unexpected("the end of the line");
  }

  name(): Token {
    if (this.peek().kind !== "name") throw this.unexpected("a name");
    return this.take();
  }

  register(): number {
    const number = registerNumber(this.peek().text);
    if (number === undefined) throw this.unexpected("a register");
    this.position++;
    return number;
  }

  string(): Uint8Array {
    if (this.peek().kind !== "string") throw this.unexpected("a string in double quotes");
    const token = this.take();
    return literalBytes(token, token.text.slice(1, -1));
  }

  /** Reads items to the end of the line. The commas between them are optional. */
  list(item: () => void): void {
    while (!this.atEnd) {
      item();
      this.accept(",");
    }
  }

  unexpected(wanted: string): Mistake {
    const token = this.peek();
    if (token.kind === "end") return new Mistake(token, `expected ${wanted}, but the line ends`);
    if (token.text === '"') return new Mistake(token, "this string has no closing quote");
    const hint = /^[‘’“”–—−]$/.test(token.text) ? ", a word processor's mark; type the plain one" : "";
    return new Mistake(token, `expected ${wanted}, found ${quote(token.text)}${hint}`);
  }
}

/** The bytes that the inside of a string or character literal stands for. */
export function literalBytes(token: Token, body: string): Uint8Array {
  const bytes: number[] = [];
  const pieces = body.matchAll(/\\([0-7]{1,3})|\\[xX]([\da-fA-F]{1,2})|\\u([\da-fA-F]{4})|\\(.)|[^\\]+/gsu);
  for (const { 0: text, 1: octal, 2: hexadecimal, 3: unicode, 4: letter, index } of pieces) {
    let piece: Iterable<number>;
    if (octal) piece = [Number.parseInt(octal, 8)];
    else if (hexadecimal) piece = [Number.parseInt(hexadecimal, 16)];
    else if (unicode) piece = utf8(String.fromCharCode(Number.parseInt(unicode, 16)));
    else if (letter) {
      const byte = ESCAPES.get(letter) ?? ("\\\"'?".includes(letter) ? letter.charCodeAt(0) : undefined);
      const place = { statement: token.statement, at: token.at + 1 + index };
      if (byte === undefined) throw new Mistake(place, `unknown escape ${quote(text)}; a backslash is \\\\`);
      piece = [byte];
    } else piece = token.statement.file.legacy ? Array.from(text, (char) => char.charCodeAt(0)) : utf8(text);
    for (const byte of piece) bytes.push(byte);
  }
  return Uint8Array.from(bytes);
}
