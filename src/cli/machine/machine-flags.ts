/** The flags that `run`, `debug` and `compare` share, and the setup that they describe. */
import { existsSync, statSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { type Command, Option } from "commander";
import { InputError } from "../../base/input-error.js";
import { quote } from "../../base/text.js";
import type { PagerCode } from "../../lab/loading/pager-code.js";
import { builtInOnly, refuseBuiltInOnly, settingsForPager } from "../../lab/settings.js";
import { idleSettings } from "../../system/settings/idle.js";
import {
  flagOf,
  resolveSettings,
  SETTING_KEYS,
  SETTINGS,
  type Setting,
  type SettingValues,
} from "../../system/settings/settings.js";
import type { Setup } from "../../system/system.js";
import { collect, integerFlag } from "../flags/flags.js";
import { isPolicyFile, loadPolicy } from "../flags/policy-flag.js";
import { readWhole } from "../host/files.js";
import { warn } from "../host/terminal.js";
import { type BuildFlags, defineBuildFlags } from "./c-flags.js";
import { findPrograms } from "./find-program.js";

export interface MachineFlags extends SettingValues, BuildFlags {
  readonly file?: readonly string[];
  readonly maxInstructions?: string;
  readonly pager?: string;
}

/** What to run, before any setting is applied. */
export interface Workload {
  readonly programs: Setup["programs"];
  readonly files: ReadonlyMap<string, Uint8Array>;
  readonly lastInstruction: number;
  readonly pager: PagerCode | undefined;
  /** Where its sources are, and the working folder. */
  readonly folders: readonly string[];
  /** Every host file that it was read from. None may be overwritten. */
  readonly inputs: readonly string[];
}

export function helpOf({ help, choices, usual, placeholder }: Setting): string {
  return `${help}${choices ? `: ${choices.join(", ")}` : ""}${placeholder ? ` (default: ${usual})` : ""}`;
}

export function defineWorkloadFlags(command: Command): Command {
  return defineBuildFlags(command)
    .usage("[options] <program...> [-- args]")
    .argument(
      "<program...>",
      "a .s, .c or .cpp file, an ELF or a shipped program's name; several run side by side, unless only one C file has main",
    )
    .option("--file <HOST[:NAME]>", "copy a host file into the machine; may be repeated", collect)
    .option("--pager <FILE>", "your own pager handles the faults, and is checked: see `pagewalk lab`")
    .option("--max-instructions <N>", "stop after this many instructions");
}

export function defineSettingFlags(command: Command): void {
  for (const key of SETTING_KEYS) {
    const setting: Setting = SETTINGS[key];
    const help = helpOf(setting) + (key === "policy" ? ", or your own ./file.mjs" : "");
    const option = new Option(
      `${flagOf(key)}${setting.placeholder ? ` <${setting.placeholder}>` : ""}`,
      help,
    );
    if (key === "timing") option.argParser((text, earlier) => (earlier ? `${earlier},${text}` : text));
    command.addOption(option.helpGroup(`${setting.group}:`));
    // To overrule a program's header.
    if (!setting.placeholder) command.addOption(new Option(flagOf(key).replace("--", "--no-")).hideHelp());
  }
}

/** `words` are the operands: the programs, and then whatever came after `--`. */
export async function loadWorkload(words: readonly string[], flags: MachineFlags): Promise<Workload> {
  const paths = words.slice(0, words.length - guestArgumentCount());
  if (paths.length === 0) throw new InputError("name a program before the --");
  const args = words.slice(paths.length);
  const inputs: string[] = [];
  const programs = findPrograms(paths, flags, inputs).map((program) => ({ program, args }));

  const files = new Map<string, Uint8Array>();
  for (const text of flags.file ?? []) {
    const [host, name] = splitFileFlag(text);
    if (files.has(name))
      throw new InputError(`--file gives two files the name ${quote(name)}; rename one with HOST:NAME`);
    files.set(name, readWhole(host, MAX_FILE_BYTES));
    inputs.push(host);
  }
  const limit = flags.maxInstructions;
  const lastInstruction =
    limit === undefined ? Infinity : integerFlag("--max-instructions", limit, 0, Number.MAX_SAFE_INTEGER);
  // Its compiler is large, and most runs never need it.
  const pager =
    flags.pager === undefined
      ? undefined
      : await (await import("./pager-file.js")).compilePager(flags.pager, inputs, { showsMessages: true });
  return { programs, files, lastInstruction, pager, folders: [".", ...paths.map(dirname)], inputs };
}

const MAX_FILE_BYTES = 2 ** 30;

/** Commander does not say which operands came after `--`. */
function guestArgumentCount(): number {
  const separator = process.argv.indexOf("--");
  return separator < 0 ? 0 : process.argv.length - separator - 1;
}

/** A colon may also be part of the host's path, as after a drive letter. */
function splitFileFlag(text: string): [host: string, name: string] {
  const colon = text.lastIndexOf(":");
  const isDrive = colon === 1 && process.platform === "win32";
  if (colon < 1 || isDrive || existsSync(text)) return [text, basename(text)];
  return [text.slice(0, colon), text.slice(colon + 1) || basename(text.slice(0, colon))];
}

/** The first program's header gives defaults, and flags win over it. */
export async function setupFor(workload: Workload, flags: SettingValues): Promise<Setup> {
  const given = Object.fromEntries(SETTING_KEYS.map((key) => [key, flags[key]]));
  if (workload.pager) refuseBuiltInOnly(given);
  const policy =
    typeof flags.policy === "string" && isPolicyFile(flags.policy)
      ? await loadPolicy(flags.policy)
      : flags.policy;
  const { programs, files, lastInstruction } = workload;
  const header = programs[0]?.program.settings ?? {};
  const resolve = workload.pager ? settingsForPager : resolveSettings;
  const settings = resolve(header, { ...given, policy });
  const foreignMemory = workload.pager && (await import("./pager-memory.js")).guardedMemoryOf(workload.pager);
  return {
    programs,
    files,
    lastInstruction,
    settings,
    foreignMemory,
    findOnHost: (name) => findOnHost(name, workload.folders),
  };
}

/** It only asks whether the file is there, and looks nowhere but under the folders. */
function findOnHost(name: string, folders: readonly string[]): string | undefined {
  if (name.includes("\\")) return undefined;
  return folders
    .map((folder) => join(folder, name))
    .find((path) => existsSync(path) && statSync(path).isFile());
}

/** Warns of each setting that was given, and has no effect in any of these runs. */
export function warnOfIdleSettings(flags: SettingValues, setups: readonly Setup[]): void {
  for (const warning of idleSettings(
    flags,
    setups.map(({ settings }) => settings),
  ))
    warn(warning);
  const [first, ...others] = new Set(setups[0]?.programs.map(({ program }) => program));
  const passedOver = setups[0]?.foreignMemory && first ? builtInOnly(first.settings) : [];
  if (passedOver.length > 0)
    warn(
      `${passedOver.map(flagOf).join(" and ")} in the header of ${first?.name} has no effect with --pager`,
    );
  for (const { name, settings } of others) {
    const lost = SETTING_KEYS.filter(
      (key) => settings[key] && flags[key] === undefined && settings[key] !== first?.settings[key],
    );
    if (lost.length > 0)
      warn(
        `${lost.map(flagOf).join(" and ")} in the header of ${name} has no effect: only the first program's header counts`,
      );
  }
}
