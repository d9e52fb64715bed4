/** Which settings go with --pager. */
import { InputError } from "../base/input-error.js";
import {
  flagOf,
  resolveSettings,
  type SettingKey,
  type Settings,
  type SettingValues,
} from "../system/settings/settings.js";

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

/** A pager's machine. What the header says of the kernel's own memory is passed over. */
export function settingsForPager(header: SettingValues, flags: SettingValues): Settings {
  const passedOver = Object.fromEntries(BUILT_IN_ONLY.map((key) => [key, undefined]));
  const settings = resolveSettings({ ...header, ...passedOver, table: "two-level" }, flags);
  if (settings.table !== "two-level")
    throw new InputError(
      `--cpu ${settings.cpu} has --table ${settings.table}, whose entries a pager does not write; add --table two-level`,
    );
  return settings;
}
