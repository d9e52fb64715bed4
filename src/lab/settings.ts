/** Which settings go with --pager. */
import { InputError } from "../base/input-error.js";
import { flagOf, type SettingKey, type SettingValues } from "../system/settings/settings.js";

/** These belong to the kernel's own memory, whose place the pager takes. */
// biome-ignore format: a list
const BUILT_IN_ONLY: readonly SettingKey[] = [
  "policy", "hugePages", "zeroPage", "table", "anchors", "tableFrames", "daemon", "prepage", "replacement", "allocation", "minFrames",
  "loadControl", "workingSet",
];

export function builtInOnly(values: SettingValues): SettingKey[] {
  const suitsPager = (key: SettingKey): boolean => key === "table" && values.table === "two-level";
  return BUILT_IN_ONLY.filter((key) => values[key] !== undefined && !suitsPager(key));
}

export function refuseBuiltInOnly(flags: SettingValues): void {
  const [key] = builtInOnly(flags);
  if (key === "table")
    throw new InputError("a pager writes the entries of --table two-level, and of no other");
  if (key)
    throw new InputError(
      `${flagOf(key)} is a setting of the kernel's own memory, and --pager takes its place`,
    );
}

export function withoutBuiltInOnly(header: SettingValues): SettingValues {
  return { ...header, ...Object.fromEntries(BUILT_IN_ONLY.map((key) => [key, undefined])) };
}
