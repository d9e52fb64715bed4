import { grouped, hex } from "../base/numbers.js";
import { quote } from "../base/text.js";
import { LIMITS } from "./limits.js";
import { Mistake, type SourcePlace } from "./statement.js";
import { addressOf, deeper, type Formula, type Position, type Symbols, tooDeep } from "./symbols.js";
import { literalBytes, type Token, type Tokens } from "./tokens.js";

export class Expression {
  constructor(
    readonly place: SourcePlace,
    readonly formula: Formula,
  ) {}

  value(): bigint {
    return this.formula({ depth: 0, known: new Map() });
  }

  /** The value, if it can be worked out yet. */
  valueIfKnown(): bigint | undefined {
    try {
      return this.value();
    } catch (error) {
      if (error instanceof Mistake) return undefined;
      throw error;
    }
  }

  /** The value, which is never truncated to fit. A 32-bit pattern such as 0xffffff80 counts as negative. */
  within(least: number, most: number, what: string): number {
    const value = this.value();
    if (value >= least && value <= most) return Number(value);
    const signed = BigInt.asUintN(32, value) === value ? BigInt.asIntN(32, value) : value;
    if (signed >= least && signed <= most) return Number(signed);
    const inHex = (number: bigint | number): string =>
      number > 255 && number < 2 ** 32 ? ` (${hex(Number(number), 1)})` : "";
    const range = `${least} to ${most}${inHex(most)}`;
    throw new Mistake(this.place, `${value}${inHex(value)} is out of range: ${what} must be from ${range}`);
  }

  /** Any 32-bit value, signed or not, as a signed number. */
  word(): number {
    return this.within(-(2 ** 31), 2 ** 32 - 1, "a 32-bit value") | 0;
  }
}

/** The two halves that `lui` and `addi` add up. The low half is signed, so the high one makes up for it. */
export function split(value: number): { high: number; low: number } {
  const low = (value << 20) >> 20;
  return { high: (value - low) | 0, low };
}

type Operator = (a: bigint, b: bigint, place: SourcePlace) => bigint;

function divisor(value: bigint, place: SourcePlace): bigint {
  if (value === 0n) throw new Mistake(place, "division by zero");
  return value;
}

function shiftCount(value: bigint, place: SourcePlace): bigint {
  if (value >= 0 && value < 64) return value;
  throw new Mistake(place, `a shift must be from 0 to 63, not ${grouped(value)}`);
}

const truth = (holds: boolean): bigint => (holds ? -1n : 0n);

/** The precedence is GNU as's, loosest first. Unlike in C, `|`, `&` and `<<` bind tighter than `+`. */
const PRECEDENCE: readonly Record<string, Operator>[] = [
  { "||": (a, b) => BigInt(a !== 0n || b !== 0n) },
  { "&&": (a, b) => BigInt(a !== 0n && b !== 0n) },
  {
    "==": (a, b) => truth(a === b),
    "!=": (a, b) => truth(a !== b),
    "<>": (a, b) => truth(a !== b),
    "<": (a, b) => truth(a < b),
    "<=": (a, b) => truth(a <= b),
    ">": (a, b) => truth(a > b),
    ">=": (a, b) => truth(a >= b),
  },
  { "+": (a, b) => a + b, "-": (a, b) => a - b },
  { "|": (a, b) => a | b, "&": (a, b) => a & b, "^": (a, b) => a ^ b },
  {
    "*": (a, b) => a * b,
    "/": (a, b, place) => a / divisor(b, place),
    "%": (a, b, place) => a % divisor(b, place),
    "<<": (a, b, place) => a << shiftCount(b, place),
    ">>": (a, b, place) => BigInt.asUintN(64, a) >> shiftCount(b, place),
  },
];

const BINARY = new Map(
  PRECEDENCE.flatMap((row, level) =>
    Object.entries(row).map(([mark, apply]) => [mark, { level, apply }] as const),
  ),
);

const UNARY = new Map<string, (value: bigint) => bigint>([
  ["+", (value) => value],
  ["-", (value) => -value],
  ["!", (value) => BigInt(value === 0n)],
  // The complement of a 32-bit mask such as 0x80000000 is meant to be a 32-bit mask too.
  ["~", (value) => (value >> 31n === 1n ? value ^ 0xffffffffn : ~value)],
]);

export class ExpressionParser {
  private depth = 0;
  private spacedList = false;
  /** Whether the expression has a name or an address in it, whose value may not be settled yet. */
  private usesNames = false;
  /** Each `%pcrel_hi`, so that a `%pcrel_lo` can find its partner by address. */
  private readonly highParts: { at: Position; target: Expression }[] = [];
  private targets: Map<number | undefined, Expression> | undefined;

  constructor(
    private readonly symbols: Symbols,
    private readonly here: () => Position,
  ) {}

  /** In a `spacedList`, which has no commas, `1 -2` is two values. */
  parse(tokens: Tokens, spacedList = false): Expression {
    this.depth = 0;
    this.spacedList = spacedList;
    this.usesNames = false;
    const expression = new Expression(tokens.peek(), this.binary(tokens, 0));
    // The value takes less memory than the formula. A mistake in it is reported later, as any other is.
    const value = this.usesNames ? undefined : expression.valueIfKnown();
    return value === undefined ? expression : new Expression(expression.place, constant(value));
  }

  private binary(tokens: Tokens, loosest: number): Formula {
    let formula = this.operand(tokens);
    for (;;) {
      const mark = tokens.peek();
      const operator = BINARY.get(mark.text);
      if (!operator || operator.level < loosest || this.startsNextValue(tokens)) return formula;
      tokens.take();
      const left = formula;
      const right = this.binary(tokens, operator.level + 1);
      formula = (evaluation) => {
        const value = operator.apply(deeper(evaluation, mark, left), deeper(evaluation, mark, right), mark);
        if (BigInt.asUintN(64, value) === value || BigInt.asIntN(64, value) === value)
          return BigInt.asIntN(64, value);
        throw new Mistake(mark, "the result does not fit in 64 bits");
      };
    }
  }

  private startsNextValue(tokens: Tokens): boolean {
    const { text, statement, at } = tokens.peek();
    const next = tokens.peek(1);
    if (!this.spacedList || this.depth > 0 || (text !== "-" && text !== "+")) return false;
    return /\s/.test(statement.text.charAt(at - 1)) && next.kind === "number" && next.at === at + 1;
  }

  private operand(tokens: Tokens): Formula {
    if (++this.depth > LIMITS.expressionDepth) throw tooDeep(tokens.peek());
    const formula = this.compound(tokens) ?? this.atom(tokens);
    this.depth--;
    return formula;
  }

  private compound(tokens: Tokens): Formula | undefined {
    const unary = UNARY.get(tokens.peek().text);
    if (unary) {
      const mark = tokens.take();
      const inner = this.operand(tokens);
      return (evaluation) => unary(deeper(evaluation, mark, inner));
    }
    if (tokens.accept("%")) return this.relocation(tokens);
    if (!tokens.accept("(")) return undefined;
    const inner = this.binary(tokens, 0);
    tokens.expect(")");
    return inner;
  }

  private atom(tokens: Tokens): Formula {
    const token = tokens.peek();
    if (token.kind === "mark" || token.kind === "end" || token.kind === "string") {
      throw tokens.unexpected("a number or a label");
    }
    tokens.take();
    if (token.text === ".") {
      this.usesNames = true;
      const position = this.here();
      return () => addressOf(position, token);
    }
    if (token.kind === "name" || /^\d+[bf]$/.test(token.text)) {
      if (tokens.peek().text === "@" && tokens.peek(1).text === "plt") tokens.position += 2;
      this.usesNames = true;
      return this.symbols.reference(token);
    }
    const value = token.kind === "number" ? integer(token) : character(token);
    return constant(value);
  }

  private relocation(tokens: Tokens): Formula {
    const name = tokens.name();
    const kind = name.text.toLowerCase();
    if (!["hi", "lo", "pcrel_hi", "pcrel_lo"].includes(kind)) {
      throw new Mistake(name, `unknown operator %${name.text}; there are %hi, %lo, %pcrel_hi and %pcrel_lo`);
    }
    tokens.expect("(");
    const target = new Expression(tokens.peek(), this.binary(tokens, 0));
    tokens.expect(")");
    if (kind.startsWith("pcrel")) this.usesNames = true;
    const at = kind === "pcrel_hi" ? this.here() : undefined;
    if (at) this.highParts.push({ at, target });
    return (evaluation) => {
      let value = Number(
        BigInt.asIntN(32, deeper(evaluation, name, target.formula) - (at ? addressOf(at, name) : 0n)),
      );
      if (kind === "pcrel_lo") {
        this.targets ??= new Map(this.highParts.map((part) => [part.at.address, part.target]));
        const partner = this.targets.get(value);
        if (!partner) throw new Mistake(target.place, "%pcrel_lo needs the label of an auipc with %pcrel_hi");
        value = Number(BigInt.asIntN(32, deeper(evaluation, name, partner.formula))) - value;
      }
      return BigInt(kind.endsWith("hi") ? split(value).high >>> 12 : split(value).low);
    };
  }
}

function constant(value: bigint): Formula {
  return () => value;
}

function integer(token: Token): bigint {
  const { text } = token;
  if (!/^(0x[\da-f]+|0b[01]+|0[0-7]*|[1-9]\d*)$/i.test(text)) {
    const hint = /^0\d+$/.test(text) ? "; a leading 0 means octal" : "";
    throw new Mistake(token, `${quote(text)} is not a whole number${hint}`);
  }
  const value = text.length > 80 ? undefined : BigInt(/^0\d/.test(text) ? `0o${text}` : text);
  if (value === undefined || value >> 64n) throw new Mistake(token, `${quote(text)} does not fit in 64 bits`);
  // As in GNU as, arithmetic is on 64 bits, so 0xfffffffffffffff9 is -7.
  return BigInt.asIntN(64, value);
}

function character(token: Token): bigint {
  const body = token.text.slice(1).replace(/(?<=^\\.+|^[^\\])'$/su, "");
  return BigInt(body.startsWith("\\") ? (literalBytes(token, body)[0] ?? 0) : (body.codePointAt(0) ?? 0));
}
