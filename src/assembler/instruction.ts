import { didYouMean } from "../base/suggest.js";
import { REGISTER_NAMES, registerNumber } from "../isa/registers.js";
import { Expression, type ExpressionParser } from "./expression.js";
import type { Item, SectionLayout } from "./layout.js";
import { COUNTERS, type Form } from "./mnemonics.js";
import { Mistake, type SourcePlace } from "./statement.js";
import type { Tokens } from "./tokens.js";

const OPERAND_NAMES: Record<string, string> = {
  r: "REGISTER",
  e: "VALUE",
  m: "OFFSET(REGISTER)",
  f: "SET",
  c: "COUNTER",
};

interface Parsed {
  readonly form: Form;
  readonly registers: readonly number[];
  readonly value: Expression;
}

/** Reads the operands by the first form that fits them, and adds the instruction to the program. */
export function addInstruction(
  mnemonic: SourcePlace & { readonly text: string },
  forms: readonly Form[],
  tokens: Tokens,
  expressions: ExpressionParser,
  layout: SectionLayout,
): void {
  layout.alignValue(mnemonic, 4);
  const parsed = firstFit(mnemonic.text, forms, tokens, expressions);
  const Kind = parsed.form.words === "varies" ? GrowingInstruction : Instruction;
  layout.add(new Kind(mnemonic, parsed));
}

/** A program may have a million of these. As objects with closures they would take much more memory. */
class Instruction implements Item {
  readonly isInstruction = true;
  address: number | undefined = undefined;
  size: number;
  private readonly form: Form;
  private readonly a: number;
  private readonly b: number;
  private readonly c: number;
  private readonly value: Expression;

  constructor(
    readonly place: SourcePlace,
    { form, registers, value }: Parsed,
  ) {
    this.size = form.words === 2 ? 8 : 4;
    this.form = form;
    this.a = registers[0] ?? 0;
    this.b = registers[1] ?? 0;
    this.c = registers[2] ?? 0;
    this.value = value;
  }

  write(bytes: Uint8Array): void {
    const words = this.words();
    for (let at = 0; at < bytes.length; at++) bytes[at] = (words[at >> 2] ?? 0) >>> (8 * (at & 3));
  }

  protected words(): number[] {
    const { a, b, c, value } = this;
    return this.form.expand({ a, b, c, value, pc: this.address ?? 0, long: this.size > 4 });
  }
}

/** One that has a short and a long form. */
class GrowingInstruction extends Instruction {
  sizeNeeded(): number {
    return 4 * this.words().length;
  }
}

function firstFit(
  name: string,
  forms: readonly Form[],
  tokens: Tokens,
  expressions: ExpressionParser,
): Parsed {
  const start = tokens.position;
  let furthest: Mistake | undefined;
  for (const form of forms) {
    tokens.position = start;
    try {
      return parseOperands(form, tokens, expressions);
    } catch (error) {
      if (!(error instanceof Mistake) || error.fatal) throw error;
      if (!furthest || error.place.at > furthest.place.at) furthest = error;
    }
  }
  const { place, message } = furthest ?? tokens.unexpected("operands");
  const misspelt = /^expected a register, found '([a-z$]\w*)'$/i.exec(message)?.[1];
  const hint = misspelt ? didYouMean(misspelt, REGISTER_NAMES) : "";
  const usages = forms.slice(0, 2).map(({ pattern }) => {
    const operands = Array.from(pattern, (letter) => OPERAND_NAMES[letter]).join(", ");
    return `'${`${name} ${operands}`.trim()}'`;
  });
  const usage = message.startsWith("expected") ? `; write ${usages.join(" or ")}` : "";
  throw new Mistake(place, message + (hint || usage));
}

function parseOperands(form: Form, tokens: Tokens, expressions: ExpressionParser): Parsed {
  const registers: number[] = [];
  let value = new Expression(tokens.peek(), zero);
  for (const [index, letter] of [...form.pattern].entries()) {
    if (index > 0) tokens.accept(",");
    if (letter === "r") registers.push(tokens.register());
    else if (letter === "f") registers.push(fenceSet(tokens));
    else if (letter === "c") registers.push(counter(tokens));
    else if (letter === "e") value = expressions.parse(tokens);
    else {
      const hasNoOffset = tokens.peek().text === "(" && registerNumber(tokens.peek(1).text) !== undefined;
      if (!hasNoOffset) value = expressions.parse(tokens);
      tokens.expect("(");
      registers.push(tokens.register());
      tokens.expect(")");
    }
  }
  tokens.expectEnd();
  return { form, registers, value };
}

const zero = (): bigint => 0n;

function counter(tokens: Tokens): number {
  if (!COUNTERS.includes(tokens.peek().text)) throw tokens.unexpected(`one of ${COUNTERS.join(", ")}`);
  return COUNTERS.indexOf(tokens.take().text);
}

function fenceSet(tokens: Tokens): number {
  if (!/^(?=.)i?o?r?w?$/i.test(tokens.peek().text)) throw tokens.unexpected("some of the letters iorw");
  return [...tokens.take().text.toLowerCase()].reduce(
    (set, letter) => set | (8 >> "iorw".indexOf(letter)),
    0,
  );
}
