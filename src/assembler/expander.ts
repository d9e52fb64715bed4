/** The first stage: follows includes, macros, repeats and conditionals, and passes on what remains. */
import { InputError } from "../base/input-error.js";
import { byteSize, grouped } from "../base/numbers.js";
import { didYouMean } from "../base/suggest.js";
import { decodeText, quote } from "../base/text.js";
import { SHIPPED_INCLUDES } from "./includes.generated.js";
import { LIMITS } from "./limits.js";
import { defineMacro, expandMacro, type Macro, splitAt, splitAtSpaces, substitute } from "./macro.js";
import type { Mistakes } from "./mistakes.js";
import { type Head, Mistake, type Statement, splitStatements } from "./statement.js";
import { Tokens, withNames } from "./tokens.js";
import type { Translator } from "./translator.js";

/** Finds the file that `.include "path"` means inside the file named `from`. */
export type IncludeReader = (
  path: string,
  from: string,
) => { name: string; source: string | Uint8Array } | undefined;

interface Block {
  /** The statement that opens each part, such as `.if` or `.else`, and what follows it. */
  readonly parts: readonly { readonly head: Head; readonly body: Statement[] }[];
  readonly closer: Head;
  readonly end: number;
}

const labelIn = withNames((name) => String.raw`[\s\u200b]*(${name}|\d+)\s*:`, "yu");
const wordIn = withNames((name) => String.raw`[\s\u200b]*(${name})?`, "yu");

const BLOCKS = [
  { opens: /^\.macro$/, closes: [".endm", ".end_macro", ".endmacro"] },
  { opens: /^\.(rept|irpc?)$/, closes: [".endr"] },
  { opens: /^\.if(n?def|notdef|n?b|n?c|eq|ne|[gl][te])?$/, closes: [".endif"] },
];

const COMPARISONS: Record<string, (value: bigint) => boolean> = {
  ".ifeq": (value) => value === 0n,
  ".ifgt": (value) => value > 0,
  ".ifge": (value) => value >= 0,
  ".iflt": (value) => value < 0,
  ".ifle": (value) => value <= 0,
};

const OWN_DIRECTIVES = [
  ".include",
  ".macro",
  ".endm",
  ".end_macro",
  ".rept",
  ".endr",
  ".if",
  ".else",
  ".endif",
];

export class Expander {
  private readonly macros = new Map<string, Macro[]>();
  private readonly shippedSeen = new Set<string>();
  private readonly openFiles: string[] = [];
  private expansions = 0;
  private statements = 0;
  private characters = 0;
  private depth = 0;
  private leaving: ".exitm" | ".end" | undefined;

  constructor(
    private readonly translator: Translator,
    private readonly readInclude: IncludeReader | undefined,
    private readonly mistakes: Mistakes,
  ) {}

  expandFile(name: string, source: string | Uint8Array, shipped: boolean): void {
    if (source.length > LIMITS.sourceBytes) {
      throw new InputError(
        `${quote(name)} is too large: a source file may be ${byteSize(LIMITS.sourceBytes)}`,
      );
    }
    const { text, legacy } =
      typeof source === "string" ? { text: source, legacy: false } : decodeText(source);
    if (text.includes("\0")) throw new InputError(`${quote(name)} is neither assembly text nor an ELF file`);
    const statements = splitStatements(text, { name, shipped, legacy });
    if (statements.some((statement) => /^\s*\.(file|attribute)\b/.test(statement.text))) {
      this.translator.alignsValues = false;
    }
    this.openFiles.push(name);
    this.expand(statements);
    this.openFiles.pop();
  }

  private expand(statements: readonly Statement[]): void {
    for (let index = 0; index < statements.length && !this.leaving; index++) {
      const head = headOf(statements[index] as Statement);
      this.spend(head);
      for (const { name, at } of head.labels) {
        this.mistakes.attempt(() => this.translator.label(name, { statement: head.statement, at }));
      }
      const block = readBlock(statements, index, head);
      if (block) index = block.end;
      this.mistakes.attempt(() => (block ? this.expandBlock(head, block) : this.expandStatement(head)));
    }
  }

  private expandStatement(head: Head): void {
    const overloads = this.macros.get(head.text);
    if (overloads && !/^\s*=/.test(operands(head))) {
      this.nested(head, () => this.expand(expandMacro(overloads, head, operands(head), this.expansions++)));
      if (this.leaving === ".exitm") this.leaving = undefined;
    } else if (head.text === ".include") this.nested(head, () => this.include(head));
    else if (head.text === ".purgem") this.macros.delete(operands(head).trim().toLowerCase());
    else if (head.text === ".end" || (head.text === ".exitm" && head.statement.caller))
      this.leaving = head.text;
    else if (
      /^\.(else(if)?|exitm)$/.test(head.text) ||
      BLOCKS.some(({ closes }) => closes.includes(head.text))
    ) {
      throw new Mistake(head, `this ${head.text} belongs to no open block`);
    } else if (!this.translator.translate(head)) throw this.unknown(head);
  }

  private expandBlock(head: Head, { parts, closer }: Block): void {
    const body = parts[0]?.body ?? [];
    if (head.text === ".macro") this.define(head, defineMacro(head, operands(head), body, closer.text));
    else if (head.text === ".rept") {
      const count = this.translator.constant(head).within(0, LIMITS.expandedStatements, "a repeat count");
      // The limit counts statements, so rounds that have none would never reach it.
      for (let round = 0; round < count && body.length > 0 && !this.leaving; round++)
        this.nested(head, () => this.expand(body));
    } else if (head.text.startsWith(".irp")) {
      const [name = "", ...list] = splitAt(operands(head), /^,/).flatMap(splitAtSpaces);
      for (const value of head.text === ".irpc" ? list.join("").replaceAll('"', "") : list) {
        this.spend(head);
        this.nested(head, () => this.expand(substitute(body, new Map([[name, value]]))));
      }
    } else this.nested(head, () => this.expand(parts.find((part) => this.holds(part.head))?.body ?? []));
  }

  private holds(head: Head): boolean {
    const text = operands(head).trim();
    const negated = head.text.startsWith(".ifn");
    if (head.text === ".else") return true;
    if (head.text.endsWith("def")) return this.translator.symbols.isDefined(text) !== negated;
    if (head.text.endsWith("b")) return (text === "") !== negated;
    if (head.text.endsWith("c")) return (new Set(splitAt(text, /^,/)).size === 1) !== negated;
    const value = this.translator.constant(head).value();
    return COMPARISONS[head.text]?.(value) ?? value !== 0n;
  }

  /** A macro of the user's own replaces a shipped one of the same name. */
  private define(head: Head, macro: Macro): void {
    const key = macro.name.toLowerCase();
    const others = (this.macros.get(key) ?? []).filter(({ body }) => !body[0]?.file.shipped);
    if (others.some(({ parameters }) => parameters.length === macro.parameters.length)) {
      if (head.statement.file.shipped) return;
      throw new Mistake(head, `the macro ${quote(macro.name)} is already defined`);
    }
    this.macros.set(key, [...others, macro]);
  }

  private include(head: Head): void {
    const tokens = new Tokens(head.statement, head.rest);
    const place = tokens.peek();
    if (place.kind !== "string") throw tokens.unexpected("a file name in double quotes");
    const path = place.text.slice(1, -1).replace(/\\+/g, "/");
    try {
      const own = this.readInclude?.(path, head.statement.file.name);
      const shipped = SHIPPED_INCLUDES.get(path);
      if (own && this.openFiles.filter((name) => name === own.name).length > 1) {
        throw new InputError(`${quote(path)} includes itself`);
      }
      if (own) this.expandFile(own.name, own.source, false);
      else if (shipped === undefined) {
        throw new InputError(`cannot find ${quote(path)}${didYouMean(path, SHIPPED_INCLUDES.keys())}`);
      } else if (!this.shippedSeen.has(path)) {
        this.shippedSeen.add(path);
        this.expandFile(path, shipped, true);
      }
    } catch (error) {
      // What follows would only complain of the names that the file was to define.
      throw error instanceof InputError ? new Mistake(place, error.message, true) : error;
    }
  }

  private nested(head: Head, action: () => void): void {
    if (this.depth === LIMITS.nesting) {
      throw new Mistake(head, `macros, includes and blocks may nest at most ${LIMITS.nesting} deep`, true);
    }
    this.depth++;
    try {
      action();
    } finally {
      this.depth--;
    }
  }

  private spend(head: Head): void {
    this.characters += head.statement.text.length;
    if (++this.statements <= LIMITS.expandedStatements && this.characters <= LIMITS.expandedCharacters)
      return;
    const limits = `${grouped(LIMITS.expandedStatements)} statements or ${byteSize(LIMITS.expandedCharacters)} of text`;
    throw new Mistake(head, `the program expands to more than ${limits}`, true);
  }

  private unknown(head: Head): Mistake {
    const written = quote(head.statement.text.slice(head.at, head.rest));
    const names = [...this.translator.names(), ...OWN_DIRECTIVES, ...this.macros.keys()];
    if (head.text.startsWith("."))
      return new Mistake(head, `unknown directive ${written}${didYouMean(head.text, names)}`);
    const home = [...SHIPPED_INCLUDES].find(([, text]) => text.split(/\.macro\s+(\w+)/).includes(head.text));
    let hint = home ? `; it is a macro that needs .include "${home[0]}"` : didYouMean(head.text, names);
    if (head.statement.start) hint = "; a semicolon starts a new statement, and # a comment";
    else if (
      /^(c\.|csr|(amo\w+|lr|sc)\.d|f\w+\.[sdwx]|f[ls][wd]$|[ls]d$|(add|sub|mul)i?w$)/.test(head.text)
    ) {
      hint = "; the instruction set is RV32IMA (-march=rv32ima)";
    }
    return new Mistake(head, `unknown instruction ${written}${hint}`);
  }
}

function operands({ statement, rest }: Head): string {
  return statement.text.slice(rest);
}

function headOf(statement: Statement): Head {
  const labels: { name: string; at: number }[] = [];
  const labelPattern = labelIn(statement.text);
  const wordPattern = wordIn(statement.text);
  let position = 0;
  for (;;) {
    labelPattern.lastIndex = position;
    const [whole, name] = labelPattern.exec(statement.text) ?? [];
    // `7:100` on a line of its own continues a RARS data directive.
    if (!whole || !name || /^\d+:\d/.test(statement.text.slice(position).trimStart())) break;
    labels.push({ name, at: position + whole.indexOf(name) });
    position += whole.length;
  }
  wordPattern.lastIndex = position;
  const word = wordPattern.exec(statement.text)?.[1] ?? "";
  return {
    statement,
    labels,
    text: word.toLowerCase(),
    at: wordPattern.lastIndex - word.length,
    rest: wordPattern.lastIndex,
  };
}

function readBlock(statements: readonly Statement[], start: number, opener: Head): Block | undefined {
  const kind = BLOCKS.find(({ opens }) => opens.test(opener.text));
  if (!kind) return undefined;
  let part = { head: opener, body: [] as Statement[] };
  const parts = [part];
  let depth = 0;
  for (let index = start + 1; index < statements.length; index++) {
    const head = headOf(statements[index] as Statement);
    if (kind.opens.test(head.text)) depth++;
    if (kind.closes.includes(head.text) && depth-- === 0) {
      // In `done: .end_macro`, the label is the body's last statement.
      if (head.labels.length > 0)
        part.body.push({ ...head.statement, text: head.statement.text.slice(0, head.at) });
      return { parts, closer: head, end: index };
    }
    if (depth === 0 && opener.text.startsWith(".if") && /^\.else(if)?$/.test(head.text)) {
      part = { head, body: [] };
      parts.push(part);
    } else part.body.push(head.statement);
  }
  throw new Mistake(opener, `this ${opener.text} is never closed with ${kind.closes[0]}`, true);
}
