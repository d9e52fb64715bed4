import { type Diagnostic, InputError } from "../../base/input-error.js";
import { didYouMean } from "../../base/suggest.js";
import { quote, splitLines } from "../../base/text.js";
import { flagOf, parseSetting, SETTING_KEYS, SETTINGS, type SettingKey } from "./settings.js";

const HEADER = /^\s*(?:#+|\/\/)\s*pagewalk:\s*(?=[-–—])/i;
const C_HEADER = /^\s*(?:\/\/+|\/?\*+)\s*pagewalk:\s*(?=[-–—])/i;

/**
 * A program's own settings, from lines like `# pagewalk: --frames 4 --policy fifo`. Teachers run
 * students' files, so only the simulated machine can be set this way: no host path, and no plug-in.
 */
export function readHeader(source: string, file: string): Partial<Record<SettingKey, string>> {
  const settings: Partial<Record<SettingKey, string>> = {};
  const mistakes: Diagnostic[] = [];
  for (const [index, text] of splitLines(source).entries()) {
    const start = (/\.c(c|pp|xx)?$/i.test(file) ? C_HEADER : HEADER).exec(text)?.[0].length;
    if (start === undefined) continue;
    const flags = text.slice(start).replace(/(#|\*\/|\/\/).*/, "");
    for (const found of flags.matchAll(/([^\s=]+)(?:(?:=|\s+)(?![-–—]\D)(\S+))?/g)) {
      try {
        const [key, value] = readFlag(found[1] ?? "", found[2]);
        parseSetting(key, value);
        settings[key] = value;
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        mistakes.push({
          file,
          line: index + 1,
          column: start + found.index + 1,
          message: error.message,
          source: text,
        });
        break;
      }
    }
  }
  if (mistakes.length > 0) throw new InputError(mistakes.slice(0, 20));
  return settings;
}

function readFlag(word: string, value: string | undefined): [SettingKey, string] {
  // Word processors turn two hyphens into a dash.
  const flag = word.replace(/^[–—]/, "--");
  const key = SETTING_KEYS.find((each) => flagOf(each) === flag);
  if (!key) {
    const hint = didYouMean(flag, SETTING_KEYS.map(flagOf));
    throw new InputError(
      `a header may set only the simulated machine, and ${quote(word)} is not one of its settings${hint}`,
    );
  }
  if (value === undefined && SETTINGS[key].placeholder) throw new InputError(`${flag} needs a value`);
  return [key, value ?? "on"];
}
