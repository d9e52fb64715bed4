/** Checks on what a caller passes, since a JavaScript caller has no types to catch a slip. */
import { InputError } from "../../base/input-error.js";
import { didYouMean } from "../../base/suggest.js";
import { quote } from "../../base/text.js";

type Contents = string | Uint8Array;
export type Files = Readonly<Record<string, Contents>> | ReadonlyMap<string, Contents>;

const warned = new Set<string>();

/** A warning and no error, because programs that pass more than is needed have to keep working. Each is given once. */
export function warnOfUnknown(callee: string, options: unknown, known: readonly string[]): void {
  const problems =
    typeof options === "object"
      ? Object.keys(options ?? {})
          .filter((key) => !known.includes(key))
          .map((key) => `ignores the option ${quote(key)}${didYouMean(key, known)}`)
      : [`ignores ${quote(String(options))}; it takes { ${known.join(", ")} }`];
  for (const problem of problems) {
    const message = `pagewalk: ${callee}() ${problem}`;
    if (!warned.has(message)) console.warn(message);
    warned.add(message);
  }
}

export function entriesOf(option: string, files: Files): [name: string, contents: Contents][] {
  const entries: [string, Contents][] = files instanceof Map ? [...files] : Object.entries(files);
  if (Array.isArray(files) && entries.some(([, contents]) => typeof contents === "object"))
    throw new InputError(`${option} must be an object or a Map, from each name to its text or bytes`);
  return entries;
}
