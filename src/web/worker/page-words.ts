import { InputError } from "../../base/input-error.js";
import { flagOf, SETTING_KEYS } from "../../system/settings/settings.js";

/** Advice that only the command line can follow, with the page's own. */
const ADVICE: readonly (readonly [string, string])[] = [
  ["give --link FILE", "copy that file's text into this one"],
  ["give data to the run with --file", "a program opens its data, which you can add under Files"],
  ["give --max-instructions", "choose another policy under Settings"],
];

function withPagesAdvice(message: string): string {
  return ADVICE.reduce((text, [theirs, ours]) => text.replaceAll(theirs, ours), message);
}

/** The core's messages name flags, and the page has fields. What is in quotes is the user's own text. */
export function withSettingsNames(message: string): string {
  const flags = new Set(SETTING_KEYS.map(flagOf));
  return message.replace(/(?<!\w)'[^']*'|--[a-z][a-z0-9-]*/g, (text) =>
    flags.has(text) ? `the setting “${text.slice(2)}”` : text,
  );
}

/** A mistake on a line keeps its flags, since they are written in the program's header. */
export function inPageWords({ message, diagnostics }: InputError): InputError {
  if (diagnostics.length === 0) return new InputError(withSettingsNames(withPagesAdvice(message)));
  return new InputError(diagnostics.map((each) => ({ ...each, message: withPagesAdvice(each.message) })));
}
