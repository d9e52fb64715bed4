import type { ExpressionParser } from "./expression.js";
import type { AssembledSection, SectionLayout } from "./layout.js";
import type { SourcePlace } from "./statement.js";
import type { Symbols } from "./symbols.js";
import type { Token, Tokens } from "./tokens.js";

/** What a directive may see and change of the source file that is being assembled. */
export interface FileState {
  readonly file: number;
  readonly symbols: Symbols;
  readonly layout: SectionLayout;
  readonly expressions: ExpressionParser;
  readonly alignsValues: boolean;
  previousSection: AssembledSection;
  readonly sectionStack: AssembledSection[];
  assign(name: Token, tokens: Tokens): void;
}

export type Directive = (state: FileState, tokens: Tokens, place: SourcePlace) => void;
