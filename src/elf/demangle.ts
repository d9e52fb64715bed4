const OPERATORS: Readonly<Record<string, string>> = { nw: "new", na: "new[]", dl: "delete", da: "delete[]" };

/** The plain name of a C++ function or variable, as far as its first template. Any other symbol is left as it is. */
export function demangled(symbol: string): string {
  const operator = OPERATORS[/^_Z(..)/.exec(symbol)?.[1] ?? ""];
  if (operator) return `operator ${operator}`;
  // A function's static variable comes last, after the whole name of the function.
  const [, length, local] = /^_ZZ.*E(\d+)(\w+?)(?:_\d)?$/.exec(symbol) ?? [];
  if (local?.length === Number(length)) return local;
  const [prefix, nested, standard] = /^_Z(N[KVRO]*)?(St)?L?/.exec(symbol) ?? [];
  if (prefix === undefined) return symbol;

  const names = standard ? ["std"] : [];
  let rest = symbol.slice(prefix.length);
  // Each name follows its length. Only a nested name has more than one.
  for (let digits = /^\d+/.exec(rest)?.[0]; digits; digits = nested && /^\d+/.exec(rest)?.[0]) {
    names.push(rest.slice(digits.length, digits.length + Number(digits)));
    rest = rest.slice(digits.length + Number(digits));
  }
  const last = names.at(-1);
  if (last === undefined) return symbol;
  if (nested && /^[CD]\d/.test(rest)) names.push(rest.startsWith("D") ? `~${last}` : last);
  if (nested && /^[a-z][a-zA-Z]/.test(rest)) names.push("operator");
  // libc++ puts all of itself in a namespace that nobody writes.
  const shown = names.filter((name) => name !== "__1").join("::");
  return rest.startsWith("I") ? `${shown}<…>` : shown;
}
