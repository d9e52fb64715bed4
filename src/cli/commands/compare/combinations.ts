/** What a sweep varies, and the runs that this makes. */
import { InputError } from "../../../base/input-error.js";
import { grouped } from "../../../base/numbers.js";
import { parseNumberList } from "../../../base/ranges.js";
import { quote } from "../../../base/text.js";
import { splitPolicyList } from "../../../replacement/policies.js";
import {
  flagOf,
  SETTING_KEYS,
  SETTINGS,
  type SettingKey,
  type SettingValues,
} from "../../../system/settings/settings.js";
import { parseFlag } from "../../flags/flags.js";
import type { Workload } from "../../machine/machine-flags.js";

type Value = string | number;

/** A setting, or the program's last argument, with the values that it is to take. */
export interface ValueList {
  readonly key: SettingKey | "args";
  readonly values: readonly Value[];
}

/** One value from each list. */
export type Combination = Partial<Record<ValueList["key"], Value>>;

const MAX_RUNS = 10_000;
const MAX_NUMBER = 1e15;

/** In the order of the table's columns. */
export function listsIn(flags: SettingValues & { readonly args?: readonly string[] }): ValueList[] {
  const given = SETTING_KEYS.filter((key) => flags[key] !== undefined);
  const lists = given.map((key) => ({ key, values: settingValues(key, flags[key]) }));
  return flags.args ? [{ key: "args", values: argumentValues(flags.args) }, ...lists] : lists;
}

function numbersIn(flag: string, item: string): number[] {
  return parseFlag(flag, item, (list) => parseNumberList(list, 0, MAX_NUMBER));
}

function settingValues(key: SettingKey, given: unknown): Value[] {
  const texts: string[] = Array.isArray(given) ? given : ["on"];
  if (key === "timing") return texts;
  if (key === "policy") return texts.flatMap(splitPolicyList);
  const isNumeric = ["N", "CYCLES"].includes(SETTINGS[key].placeholder ?? "");
  return texts
    .flatMap((text) => text.split(","))
    .flatMap((item): Value[] =>
      isNumeric && /^\s*\d/.test(item) ? numbersIn(flagOf(key), item) : [item.trim()],
    );
}

const RANGE = /^\d\w*\s*(-|–|\.\.)\s*\d\w*(:.*)?$/;

/** Whatever is not a range reaches the program as it was typed, so 007 keeps its zeros. */
function argumentValues(texts: readonly string[]): Value[] {
  const values = new Set<Value>();
  for (const text of texts) {
    for (const item of text.split(",").map((each) => each.trim())) {
      if (item === "") throw new InputError(`--args has an empty value in ${quote(text)}`);
      const isPlainNumber = /^-?[\d.]+$/.test(item) && String(Number(item)) === item;
      if (RANGE.test(item)) for (const value of numbersIn("--args", item)) values.add(value);
      else values.add(isPlainNumber ? Number(item) : item);
      refuseTooMany(values.size);
    }
  }
  return [...values];
}

function refuseTooMany(runs: number): void {
  if (runs > MAX_RUNS)
    throw new InputError(`these lists make ${grouped(runs)} runs, and the limit is ${grouped(MAX_RUNS)}`);
}

/** The last list changes fastest. */
export function combinationsOf(lists: readonly ValueList[]): Combination[] {
  refuseTooMany(lists.reduce((count, { values }) => count * values.length, 1));
  let combinations: Combination[] = [{}];
  for (const { key, values } of lists)
    combinations = combinations.flatMap((others) => values.map((value) => ({ ...others, [key]: value })));
  return combinations;
}

/** Each program gets the value of `--args` after the arguments that it has already. */
export function workloadFor(workload: Workload, { args: last }: Combination): Workload {
  if (last === undefined) return workload;
  const programs = workload.programs.map(({ program, args }) => ({ program, args: [...args, String(last)] }));
  return { ...workload, programs };
}
