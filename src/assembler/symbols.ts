import { didYouMean } from "../base/suggest.js";
import { quote } from "../base/text.js";
import { REGISTER_NAMES, registerNumber } from "../isa/registers.js";
import { LIMITS } from "./limits.js";
import { Mistake, type SourcePlace } from "./statement.js";
import type { Token } from "./tokens.js";

/** One evaluation: how deep it is, and the symbols that it has already worked out. */
export interface Evaluation {
  depth: number;
  readonly known: Map<Binding, bigint | "in progress">;
}

export type Formula = (evaluation: Evaluation) => bigint;

/** A position in the program. It has an address once the program has been laid out. */
export interface Position {
  address: number | undefined;
}

/** One meaning of a name. `.set` and numeric labels give a name several, one after another. */
interface Binding {
  formula?: Formula | undefined;
  label?: Position | undefined;
  definedAt?: SourcePlace;
}

/** Whether other files see a name. A weak one gives way to a global one. */
export type Scope = "local" | "weak" | "global";

export function deeper(evaluation: Evaluation, place: SourcePlace, formula: Formula): bigint {
  if (++evaluation.depth > LIMITS.expressionDepth) throw tooDeep(place);
  const value = formula(evaluation);
  evaluation.depth--;
  return value;
}

export function tooDeep(place: SourcePlace): Mistake {
  return new Mistake(place, `an expression may be at most ${LIMITS.expressionDepth} operators deep`);
}

export function addressOf(position: Position, place: SourcePlace): bigint {
  if (position.address !== undefined) return BigInt(position.address);
  throw new Mistake(place, "a constant is needed here, and addresses are not known yet");
}

/** The names of one source file. */
export class Symbols {
  private readonly current = new Map<string, Binding>();
  /** What `1f` refers to, for each number, until the next `1:` is reached. */
  private readonly upcoming = new Map<string, Binding>();
  /** A search for the nearest name is slow, and only the first few mistakes are shown. */
  private suggestionsLeft = 4 * LIMITS.reportedMistakes;
  /** How strong a claim each name has in other files: Infinity if it is global, and less if it is weak. */
  private readonly claims = new Map<string, number | "local">();
  /** Every file of the program, once they have all been read. What is undefined then will stay so. */
  private files: readonly Symbols[] | undefined;

  /** Gives each name that a file leaves undefined, or defines weakly, the meaning that another exports. */
  static link(files: readonly Symbols[], complain: (mistake: Mistake) => void): void {
    const exported = new Map<string, { binding: Binding; claim: number }>();
    for (const { claims, current } of files) {
      for (const [name, claim] of claims) {
        const binding = current.get(name);
        const rival = exported.get(name);
        if (claim === "local" || !binding?.definedAt) continue;
        if (claim > (rival?.claim ?? -1)) exported.set(name, { binding, claim });
        else if (claim === Infinity) complain(alreadyDefined(name, binding.definedAt, rival?.binding));
      }
    }
    for (const file of files) {
      file.files = files;
      for (const [name, binding] of file.current) {
        const winner = exported.get(name)?.binding;
        const givesWay = !binding.definedAt || typeof file.claims.get(name) === "number";
        if (winner && givesWay) Object.assign(binding, { label: winner.label, formula: winner.formula });
      }
    }
  }

  declare(name: string, scope: Scope): void {
    if (scope === "global" && typeof this.claims.get(name) === "number") return;
    if (scope === "local") this.claims.set(name, scope);
    else this.claims.set(name, scope === "weak" ? 0 : Infinity);
  }

  declareCommon(name: string, size: number): void {
    if (this.claims.get(name) !== "local") this.claims.set(name, size);
  }

  isGlobal(name: string): boolean {
    return this.claims.get(name) === Infinity && this.isDefined(name);
  }

  isDefined(name: string): boolean {
    return this.current.get(name)?.definedAt !== undefined;
  }

  label(name: string): Position | undefined {
    return this.current.get(name)?.label;
  }

  *labels(): Iterable<[string, Position]> {
    for (const [name, { label, definedAt }] of this.current) if (label && definedAt) yield [name, label];
  }

  defineLabel(name: string, place: SourcePlace, label: Position): void {
    if (/^\d/.test(name)) {
      this.current.set(name, this.upcoming.get(name) ?? {});
      this.upcoming.delete(name);
    }
    Object.assign(this.unused(name, place), { label, definedAt: place });
  }

  /** Earlier uses of a redefined constant keep the value that it had then. */
  defineConstant(name: string, place: SourcePlace, formula: Formula): void {
    if (this.current.get(name)?.formula) this.current.delete(name);
    Object.assign(this.unused(name, place), { formula, definedAt: place });
  }

  /** Gives a name a meaning, unless the program has given it one. */
  provide(name: string, label: Position): void {
    const binding = entry(this.current, name);
    if (!binding.formula) binding.label ??= label;
  }

  reference(token: Token): Formula {
    const binding = this.bindingFor(token);
    return (evaluation) => {
      if (binding.label) return addressOf(binding.label, token);
      if (!binding.formula) throw new Mistake(token, this.whyUndefined(token));
      const known = evaluation.known.get(binding);
      if (known === "in progress")
        throw new Mistake(token, `${quote(token.text)} is defined in terms of itself`);
      if (known !== undefined) return known;
      evaluation.known.set(binding, "in progress");
      const value = deeper(evaluation, token, binding.formula);
      evaluation.known.set(binding, value);
      return value;
    };
  }

  private bindingFor({ kind, text }: Token): Binding {
    if (kind === "name") return entry(this.current, text);
    const number = text.slice(0, -1);
    return text.endsWith("f") ? entry(this.upcoming, number) : (this.current.get(number) ?? {});
  }

  private unused(name: string, place: SourcePlace): Binding {
    const binding = entry(this.current, name);
    if (binding.definedAt) throw alreadyDefined(name, place, binding);
    return binding;
  }

  private whyUndefined({ kind, text }: Token): string {
    if (kind === "number") {
      return `there is no label ${text.slice(0, -1)}: ${text.endsWith("f") ? "after" : "before"} this line`;
    }
    if (registerNumber(text) !== undefined)
      return `expected a number or a label, found the register '${text}'`;
    if (!this.files) return `${quote(text)} must be defined before this line`;
    if (this.suggestionsLeft-- <= 0) return `${quote(text)} is not defined`;
    const names = [...this.current.keys()].filter((name) => this.isDefined(name) && !/^\d/.test(name));
    const home = this.files.find((file) => file.isDefined(text))?.current.get(text)?.definedAt?.statement
      .line.file;
    if (home) return `${quote(text)} belongs to ${home} alone; write .globl ${text} there`;
    const nearest = didYouMean(text, [...names, ...REGISTER_NAMES]);
    return `${quote(text)} is not defined${nearest ? `${nearest} If` : "; if"} it is in another file, give --link FILE`;
  }
}

function alreadyDefined(name: string, place: SourcePlace, earlier: Binding | undefined): Mistake {
  const { file, line } = earlier?.definedAt?.statement.line ?? {};
  return new Mistake(place, `${quote(name)} is already defined at ${file}:${line}`);
}

function entry(bindings: Map<string, Binding>, name: string): Binding {
  const binding = bindings.get(name) ?? {};
  bindings.set(name, binding);
  return binding;
}
