/** Reads the text of an arrow function that is one expression, as most of `cpu/semantics.ts` are. */

export type MeaningExpression =
  | Readonly<{ kind: "number"; value: number }>
  | Readonly<{ kind: "true" }>
  | Readonly<{ kind: "parameter"; position: number }>
  /** A call of a method of the parameter at that position. */
  | Readonly<{ kind: "method"; position: number; name: string; operands: readonly MeaningExpression[] }>
  /** An operator, `?:` or `Math.imul`. */
  | Readonly<{ kind: "operation"; name: string; operands: readonly MeaningExpression[] }>;

/** The function has something that the compiler does not know. Compiled code then calls it. */
export class Untranslatable extends Error {}

const ARROW_FUNCTION = /^\(([\w$,\s]*)\)\s*=>(.*)$/s;
/** `++` and `--` are tokens only so that they are refused, and not read as two signs. */
const TOKEN = /[\w$]+|\+\+|--|>>>|===|!==|<<|>>|>=|\S/g;

/** The loosest first. */
const BINARY_OPERATORS = [
  ["|"],
  ["^"],
  ["&"],
  ["===", "!=="],
  ["<", ">="],
  ["<<", ">>", ">>>"],
  ["+", "-"],
  ["/", "%"],
];
const UNARY_OPERATORS = ["+", "-", "~", "!"];

export function parseArrowFunction(text: string): MeaningExpression {
  const [, parameters, body] = ARROW_FUNCTION.exec(text) ?? [];
  if (parameters === undefined || body === undefined) throw new Untranslatable(text);
  return new Parser(parameters.match(/[\w$]+/g) ?? [], body.match(TOKEN) ?? []).whole();
}

function operation(name: string, ...operands: MeaningExpression[]): MeaningExpression {
  return { kind: "operation", name, operands };
}

class Parser {
  constructor(
    private readonly parameters: readonly string[],
    private readonly tokens: string[],
  ) {}

  whole(): MeaningExpression {
    const expression = this.choice();
    if (this.tokens.length > 0) throw new Untranslatable(this.tokens.join(" "));
    return expression;
  }

  private choice(): MeaningExpression {
    const condition = this.binary(0);
    if (!this.take("?")) return condition;
    const ifTrue = this.choice();
    this.expect(":");
    return operation("?:", condition, ifTrue, this.choice());
  }

  private binary(level: number): MeaningExpression {
    const operators = BINARY_OPERATORS[level];
    if (!operators) return this.unary();
    let left = this.binary(level + 1);
    for (let operator = this.take(...operators); operator; operator = this.take(...operators))
      left = operation(operator, left, this.binary(level + 1));
    return left;
  }

  private unary(): MeaningExpression {
    const operator = this.take(...UNARY_OPERATORS);
    // A minifier writes `true` as `!0`.
    if (operator === "!" && this.take("0")) return { kind: "true" };
    if (operator) return operation(`unary ${operator}`, this.unary());
    if (this.take("(")) {
      const inner = this.choice();
      this.expect(")");
      return inner;
    }
    const word = this.tokens.shift() ?? "";
    if (this.take(".")) return this.methodCall(word);
    if (word === "true") return { kind: "true" };
    if (/^\d+$/.test(word)) return { kind: "number", value: Number(word) };
    return { kind: "parameter", position: this.positionOf(word) };
  }

  private methodCall(object: string): MeaningExpression {
    const name = this.tokens.shift() ?? "";
    this.expect("(");
    const operands = [this.choice()];
    while (this.take(",")) operands.push(this.choice());
    this.expect(")");
    const isMath = object === "Math" && !this.parameters.includes(object);
    if (isMath) return operation(`Math.${name}`, ...operands);
    return { kind: "method", position: this.positionOf(object), name, operands };
  }

  private positionOf(parameter: string): number {
    if (!this.parameters.includes(parameter)) throw new Untranslatable(parameter);
    return this.parameters.indexOf(parameter);
  }

  /** Takes the next token, if it is one of those. */
  private take(...wanted: string[]): string | undefined {
    return wanted.includes(this.tokens[0] ?? "") ? this.tokens.shift() : undefined;
  }

  private expect(token: string): void {
    if (!this.take(token)) throw new Untranslatable(`no ${token}`);
  }
}
