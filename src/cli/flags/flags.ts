import type { Command } from "commander";
import { InputError, withName } from "../../base/input-error.js";
import { grouped, parseInteger } from "../../base/numbers.js";
import { quote } from "../../base/text.js";
import { warn } from "../host/terminal.js";

/** For a flag that may be repeated. */
export function collect(value: string, earlier: readonly string[] = []): string[] {
  return [...earlier, value];
}

/** `parse` throws a message that follows the flag's name. */
export function parseFlag<T>(flag: string, text: string, parse: (text: string) => T): T {
  return withName(flag, () => parse(text));
}

export function optionalFlag<T>(
  flag: string,
  text: string | undefined,
  parse: (text: string) => T,
): T | undefined {
  return text === undefined ? undefined : parseFlag(flag, text, parse);
}

export function integerFlag(flag: string, text: string, least: number, most: number): number {
  const value = parseInteger(text);
  if (value !== undefined && value >= least && value <= most) return value;
  throw new InputError(
    `${flag} must be a whole number from ${grouped(least)} to ${grouped(most)}, not ${quote(text)}`,
  );
}

/** `reasons` gives, for each option that cannot act this time, why not. It speaks of those that were given. */
export function warnOfIdleFlags(command: Command, reasons: Readonly<Record<string, string | false>>): void {
  for (const option of command.options) {
    const key = option.attributeName();
    // --user and --no-user have one key.
    const isGiven =
      command.getOptionValueSource(key) === "cli" &&
      option.negate === (command.getOptionValue(key) === false);
    if (reasons[key] && isGiven) warn(`${option.long} has no effect ${reasons[key]}`);
  }
}

export function parseJobs(text: string | undefined): number | undefined {
  return text === undefined ? undefined : integerFlag("--jobs", text, 1, 64);
}

export function examples(...lines: readonly string[]): string {
  return `\n${lines.length > 1 ? "Examples" : "Example"}:\n${lines.map((line) => `  pagewalk ${line}`).join("\n")}`;
}
