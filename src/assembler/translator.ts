/** The second stage: turns labels, directives and instructions into items of the program's sections. */
import { panic } from "../base/panic.js";
import { registerNumber } from "../isa/registers.js";
import { DATA_DIRECTIVES } from "./data-directives.js";
import type { Directive, FileState } from "./directive.js";
import { type Expression, ExpressionParser } from "./expression.js";
import { addInstruction } from "./instruction.js";
import type { AssembledSection, SectionLayout } from "./layout.js";
import { MNEMONICS } from "./mnemonics.js";
import { SECTION_DIRECTIVES } from "./section-directives.js";
import { type Head, Mistake, type SourcePlace } from "./statement.js";
import { type Scope, Symbols } from "./symbols.js";
import { type Token, Tokens } from "./tokens.js";

/** These speak to a debugger or a dynamic linker. */
const IGNORED =
  /^\.(cfi_\w+|hidden|protected|internal|extern|type|size|file|loc|ident|option|attribute|addrsig(_sym)?|variant_cc|warning|print|n?o?list)$/;

const MAX_ALIAS_TOKENS = 16;

const assign: Directive = (translator, tokens) => {
  const name = tokens.name();
  tokens.accept(",");
  translator.assign(name, tokens);
};

function visibility(scope: Scope): Directive {
  return ({ symbols }, tokens) => {
    for (const { kind, text } of tokens.takeRest()) if (kind === "name") symbols.declare(text, scope);
  };
}

const DIRECTIVES = new Map<string, Directive>([
  ...Object.entries(DATA_DIRECTIVES),
  ...Object.entries(SECTION_DIRECTIVES),
  ...[".equ", ".set", ".equiv", ".eqv"].map((name) => [name, assign] as const),
  [".globl", visibility("global")],
  [".global", visibility("global")],
  [".weak", visibility("weak")],
  [".local", visibility("local")],
  [
    ".error",
    (_, tokens, place) => {
      throw new Mistake(place, new TextDecoder().decode(tokens.string()));
    },
  ],
]);

/** There is one for each source file. They share the layout. */
export class Translator implements FileState {
  readonly symbols = new Symbols();
  readonly expressions = new ExpressionParser(this.symbols, () =>
    this.layout.add({ place: this.place ?? panic("no statement is being read"), size: 0 }),
  );
  /** Every expression given a name, so that a mistake in one is reported even if the name is never used. */
  readonly constants: Expression[] = [];
  /** As in RARS, `.word` aligns itself. Compilers lay out their own data, and expect no help. */
  alignsValues = true;
  previousSection: AssembledSection;
  readonly file: number;
  readonly sectionStack: AssembledSection[] = [];
  /** RARS's `.eqv` can name a register or any other text. */
  private readonly aliases = new Map<string, readonly Token[]>();
  private place: SourcePlace | undefined;
  /** In RARS, a line of bare values continues the data directive above it. */
  private continued: Directive | undefined;

  constructor(readonly layout: SectionLayout) {
    this.file = layout.beginFile();
    this.previousSection = layout.section;
  }

  forgetAliases(): void {
    this.aliases.clear();
  }

  names(): string[] {
    return [...MNEMONICS.keys(), ...DIRECTIVES.keys()];
  }

  label(name: string, place: SourcePlace): void {
    this.symbols.defineLabel(name, place, this.layout.addLabel(place));
  }

  /** Returns false if the statement's first word means nothing. */
  translate(head: Head): boolean {
    const { statement, text, at, rest } = head;
    if (at >= statement.text.trimEnd().length || IGNORED.test(text)) return true;
    this.place = head;
    const directive = DIRECTIVES.get(text);
    const isAboutNames = directive === assign || /^\.(globa?l|weak|local)$/.test(text);
    if (!this.layout.section.area && !Object.hasOwn(SECTION_DIRECTIVES, text) && !isAboutNames) return true;

    const tokens = new Tokens(statement, at, directive === assign ? undefined : this.aliases);
    const first = tokens.peek();
    const forms = MNEMONICS.get(first.text.toLowerCase());
    if (first.kind === "name" && tokens.peek(1).text === "=") {
      tokens.position += 2;
      if (first.text === ".") SECTION_DIRECTIVES[".org"]?.(this, tokens, head);
      else this.assign(first, tokens);
    } else if (directive) {
      tokens.take();
      this.continued = text in DATA_DIRECTIVES ? directive : undefined;
      directive(this, tokens, head);
    } else if (forms) {
      this.continued = undefined;
      addInstruction(tokens.take(), forms, tokens, this.expressions, this.layout);
    } else if (this.continued && (first.kind !== "name" || this.symbols.isDefined(first.text))) {
      this.continued(this, tokens, head);
    } else if (rest > at) return false;
    else throw tokens.unexpected("an instruction, a directive or a label");
    tokens.expectEnd();
    return true;
  }

  /** The one expression that follows the head. */
  constant(head: Head): Expression {
    this.place = head;
    const tokens = new Tokens(head.statement, head.rest, this.aliases);
    const expression = this.expressions.parse(tokens);
    tokens.expectEnd();
    return expression;
  }

  assign(name: Token, tokens: Tokens): void {
    this.layout.settleLabels();
    if (this.namesText(tokens)) {
      this.aliases.set(name.text, this.withAliases(tokens).takeRest());
      return;
    }
    const expression = this.expressions.parse(tokens);
    // Worked out now if possible, so that a counter kept with .set does not become a long chain.
    const value = expression.valueIfKnown();
    if (value === undefined) this.constants.push(expression);
    this.symbols.defineConstant(name.text, name, value === undefined ? expression.formula : () => value);
  }

  /** Whether what follows is no expression: it holds a register or a string, or is an instruction. */
  private namesText(tokens: Tokens): boolean {
    const isFree = (token: Token): boolean => !this.symbols.isDefined(token.text);
    if (MNEMONICS.has(tokens.peek().text) && tokens.peek(1).kind === "name") return true;
    for (let ahead = 0; tokens.peek(ahead).kind !== "end"; ahead++) {
      const token = tokens.peek(ahead);
      if (token.kind === "string" || this.aliases.has(token.text)) return true;
      if (registerNumber(token.text) !== undefined && isFree(token)) return true;
    }
    return false;
  }

  private withAliases(tokens: Tokens): Tokens {
    const [first] = tokens.takeRest() as [Token];
    const expanded = new Tokens(first.statement, first.at, this.aliases);
    if (expanded.peek(MAX_ALIAS_TOKENS).kind === "end") return expanded;
    throw new Mistake(first, `a name may stand for at most ${MAX_ALIAS_TOKENS} tokens`);
  }
}
