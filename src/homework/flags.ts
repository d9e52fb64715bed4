/** The solvers take flags as text, so that an exercise is solved by the very words that it prints. */
import { withName } from "../base/input-error.js";
import { flagOf } from "../system/settings/settings.js";

export type Flags<Key extends string> = { readonly [Each in Key]?: string | undefined };

/** Gives undefined for a flag that was left out. A complaint gets the flag's name. */
export type FlagReader<Key extends string> = <T>(key: Key, parse: (text: string) => T) => T | undefined;

export function flagReader<Key extends string>(flags: Flags<Key>): FlagReader<Key> {
  return (key, parse) => {
    const text = flags[key];
    return text === undefined ? undefined : withName(flagOf(key), () => parse(text));
  };
}
