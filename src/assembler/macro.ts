/** Macros in both dialects: GNU's `\name`, ended by `.endm`, and RARS's `%name`, ended by `.end_macro`. */
import { counted, grouped } from "../base/numbers.js";
import { quote } from "../base/text.js";
import { LIMITS } from "./limits.js";
import { CHARACTER_PATTERN, Mistake, type SourcePlace, STRING_PATTERN, type Statement } from "./statement.js";
import { withNames } from "./tokens.js";

interface Parameter {
  readonly name: string;
  readonly fallback: string;
  readonly qualifier: string | undefined;
}

export interface Macro {
  readonly name: string;
  readonly dialect: "gnu" | "rars";
  readonly parameters: readonly Parameter[];
  readonly body: readonly Statement[];
}

const headerIn = withNames((name) => String.raw`^\s*(${name})\s*,?\s*(.*)$`, "su");
const PARAMETER = /^([%$]?\w+)(?::(req|vararg))?(?:=(.*))?$/s;
const ARGUMENT_PIECE = new RegExp(String.raw`${STRING_PATTERN}|${CHARACTER_PATTERN}|\s+|.`, "gsu");
const rarsWordIn = withNames(
  (name) => String.raw`${STRING_PATTERN}|${CHARACTER_PATTERN}|\d\w*|%?${name}`,
  "gsu",
);
const leadingLabelIn = withNames((name) => String.raw`^\s*(${name})\s*:`, "u");

/** `header` is what follows `.macro`. */
export function defineMacro(
  place: SourcePlace,
  header: string,
  body: readonly Statement[],
  closer: string,
): Macro {
  const [, name, list = ""] = headerIn(header).exec(header) ?? [];
  if (!name) throw new Mistake(place, "a macro needs a name");
  const texts = splitAt(list.replace(/^\((.*)\)$/s, "$1").replace(/\s?=\s?/g, "="), /^[,\s]/).filter(Boolean);
  const parameters = texts.map((text) => {
    const [, parameter, qualifier, fallback = ""] = PARAMETER.exec(text) ?? [];
    if (!parameter) throw new Mistake(place, `${quote(text)} is not a parameter's name`);
    return { name: parameter, qualifier, fallback };
  });
  const isRars = parameters[0] ? /^[%$]/.test(parameters[0].name) : closer === ".end_macro";
  return { name, dialect: isRars ? "rars" : "gnu", parameters, body };
}

/** The statements that a call stands for. RARS lets macros share a name if their argument counts differ. */
export function expandMacro(
  overloads: readonly Macro[],
  call: SourcePlace,
  text: string,
  serial: number,
): Statement[] {
  for (const macro of overloads) {
    const values = bind(macro, text.trim());
    if (!values) continue;
    const body = macro.body.map((statement) => ({ ...statement, caller: call.statement }));
    if (macro.dialect === "gnu") return substitute(body, values.set("@", String(serial)));
    // RARS gives each expansion its own copy of the body's labels.
    for (const statement of body) {
      const label = leadingLabelIn(statement.text).exec(statement.text)?.[1];
      if (label && !values.has(label)) values.set(label, `${label}_M${serial}`);
    }
    return body.map((statement) =>
      rewrite(statement, rarsWordIn(statement.text), (word) => values.get(word) ?? word),
    );
  }
  const wanted = overloads.map(({ parameters }) => {
    const names = parameters.map(({ name }) => name).join(", ");
    return counted(parameters.length, "argument") + (names && ` (${names})`);
  });
  throw new Mistake(call, `the macro ${quote(overloads[0]?.name ?? "")} takes ${wanted.join(" or ")}`);
}

/** Replaces each `\name`. A quoted value keeps its quotes, unless it lands inside a string. */
export function substitute(body: readonly Statement[], values: ReadonlyMap<string, string>): Statement[] {
  return body.map((statement) => {
    let inString = false;
    return rewrite(statement, /\\(?:\(\)|\w+|.)|"/gs, (found) => {
      if (found === '"') inString = !inString;
      const value = found === "\\()" ? "" : values.get(found.slice(1));
      if (value === undefined) return found;
      return inString ? value.replace(/^"(.*)"$/s, "$1") : value;
    });
  });
}

function rewrite(statement: Statement, pattern: RegExp, replace: (found: string) => string): Statement {
  let length = statement.text.length;
  const text = statement.text.replace(pattern, (found) => {
    const replacement = replace(found);
    length += replacement.length - found.length;
    if (length <= LIMITS.lineLength) return replacement;
    const message = `this line expands to more than ${grouped(LIMITS.lineLength)} characters`;
    throw new Mistake({ statement, at: 0 }, message, true);
  });
  return text === statement.text ? statement : { ...statement, text, start: undefined };
}

function bind({ dialect, parameters }: Macro, text: string): Map<string, string> | undefined {
  const list = withoutParentheses(text, dialect);
  let given = list === "" ? [] : splitAt(list, /^,/);
  const isVariadic = parameters.at(-1)?.qualifier === "vararg";
  if (given.length < parameters.length) given = given.flatMap(splitAtSpaces);
  if (
    dialect === "rars" ? given.length !== parameters.length : given.length > parameters.length && !isVariadic
  ) {
    return undefined;
  }
  const values = new Map(parameters.map(({ name, fallback }) => [name, fallback]));
  for (const [index, value] of given.entries()) {
    const [, keyword = "", assigned = ""] = /^(\w+)\s*=(?!=)\s*(.*)$/s.exec(value) ?? [];
    const parameter = parameters[index];
    if (values.has(keyword)) values.set(keyword, assigned);
    else if (parameter?.qualifier === "vararg") values.set(parameter.name, given.slice(index).join(", "));
    else if (parameter && value !== "") values.set(parameter.name, value);
  }
  return parameters.some(({ name, qualifier }) => qualifier === "req" && !values.get(name))
    ? undefined
    : values;
}

/** `name(a, b)` is a call in RARS's style, but in GNU's `name (1 + 2)` the parentheses are the value's. */
function withoutParentheses(text: string, dialect: Macro["dialect"]): string {
  const inner = /^\((.*)\)$/s.exec(text)?.[1];
  if (inner === undefined || splitAt(text, /^[^()]/).length > 1) return text;
  return dialect === "rars" || /^\s*\w*\s*$|[,"]/.test(inner) ? inner.trim() : text;
}

/** Spaces separate arguments, except around an operator. */
export function splitAtSpaces(text: string): string[] {
  const joined: string[] = [];
  for (const part of splitAt(text, /^\s/)) {
    const continues = /^[-+*/|&^<>=]+$/.test(part) || /[-+*/|&^<>=]$/.test(joined.at(-1) ?? "");
    joined.push(continues ? `${joined.pop() ?? ""} ${part}` : part);
  }
  return joined;
}

/** Splits at separators that are outside strings and parentheses. */
export function splitAt(text: string, separator: RegExp): string[] {
  const parts: string[] = [];
  let part = "";
  let depth = 0;
  for (const [piece] of text.matchAll(ARGUMENT_PIECE)) {
    if (piece === "(") depth++;
    if (piece === ")") depth--;
    if (depth === 0 && separator.test(piece)) {
      parts.push(part.trim());
      part = "";
    } else part += piece;
  }
  return [...parts, part.trim()];
}
