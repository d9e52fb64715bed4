/** Reads a course file. docs/grading.md describes it. */
import { printable, quote } from "../../base/text.js";
import type { FindingCode } from "../../system/foreign-memory.js";
import {
  labelOf,
  parseSetting,
  resolveSettings,
  SETTING_KEYS,
  SETTINGS,
  type SettingKey,
  type SettingValues,
} from "../../system/settings/settings.js";
import { timingText } from "../../system/settings/values.js";
import { FINDING_CODES } from "../finding-words.js";
import { builtInOnly } from "../settings.js";
import type { BuiltProgram } from "../stages/request.js";
import { STAGES, USUAL_STAGES } from "../stages/stages.js";
import { type Course, type CourseStage, labStage, usualCourse } from "./course.js";
import { JsonValue } from "./json-value.js";
import { FIXED_COLUMNS } from "./spreadsheet.js";

export const MAX_COURSE_BYTES = 2 ** 18;
const MAX_SEEDS = 100;
const MAX_STAGES = 50;
const MAX_PROGRAMS_IN_A_STAGE = 20;
const MAX_NAME_LENGTH = 60;
const MAX_POINTS = 1_000_000;
const MAX_PAR = 1_000_000_000;

const STAGE_NAMES = STAGES.map(({ name }) => name);
const STAGE_KEYS = ["stage", "par", "name", "programs", "settings", "points", "hidden"] as const;
type StageFields = ReadonlyMap<(typeof STAGE_KEYS)[number], JsonValue>;

/** Compiles or assembles the program that the course calls `path`. */
export type ProgramBuilder = (path: string, isHidden: boolean) => BuiltProgram;

export function readCourse(text: string, file: string, build: ProgramBuilder): Course {
  const fields = JsonValue.parse(text, file).fields(["version", "seeds", "stages", "partial"]);
  const version = fields.get("version");
  if (version && String(version.plain) !== "1")
    throw version.mistake("this pagewalk reads only version 1 of a course");
  const usual = usualCourse(USUAL_STAGES.length);
  const seeds = fields.get("seeds");
  const partial = fields.get("partial");
  const stages = fields.get("stages");
  return {
    seeds: seeds ? readSeeds(seeds) : usual.seeds,
    partial: partial ? readShares(partial) : usual.partial,
    stages: stages ? readStages(stages, build) : usual.stages,
  };
}

function readSeeds(list: JsonValue): number[] {
  const seeds = list.items(MAX_SEEDS).map((seed) => seed.wholeNumber(0, 2 ** 32 - 1));
  return [...new Set(seeds)];
}

function readShares(partial: JsonValue): Map<FindingCode, number> {
  const shares = [...partial.fields(FINDING_CODES, "finding code")];
  return new Map(shares.map(([code, share]) => [code, share.number(0, 1)]));
}

function readStages(list: JsonValue, build: ProgramBuilder): CourseStage[] {
  const stages: CourseStage[] = [];
  for (const entry of list.items(MAX_STAGES)) {
    const stage = readStage(entry, build);
    if (stages.some(({ name }) => name === stage.name))
      throw entry.mistake(`the stage ${quote(stage.name)} is listed twice`);
    stages.push(stage);
  }
  return stages;
}

function readStage(entry: JsonValue, build: ProgramBuilder): CourseStage {
  const fields = entry.fields(STAGE_KEYS);
  const points = fields.get("points")?.number(0, MAX_POINTS) ?? 1;
  const isHidden = fields.get("hidden")?.boolean() ?? false;
  const which = fields.get("stage");
  const stage = which
    ? readLabStage(which, fields)
    : readOwnStage(entry, fields, (path) => build(path, isHidden));
  return { ...stage, points, isHidden, place: entry.place };
}

function readLabStage(which: JsonValue, fields: StageFields): CourseStage {
  for (const key of ["name", "programs", "settings"] as const) {
    const misplaced = fields.get(key);
    if (misplaced) throw misplaced.mistake(`'${key}' is for a stage of your own, which has no 'stage'`);
  }
  const number = which.isNumber
    ? which.wholeNumber(1, STAGES.length)
    : STAGE_NAMES.indexOf(which.oneOf(STAGE_NAMES, "stage")) + 1;
  const usual = labStage({ stage: number });
  const par = fields.get("par");
  if (!par) return usual;
  if (!usual.par) throw par.mistake(`the stage ${quote(usual.name)} counts nothing, so it has no par`);
  return labStage({ stage: number, par: par.wholeNumber(0, MAX_PAR) });
}

function readOwnStage(
  entry: JsonValue,
  fields: StageFields,
  build: (path: string) => BuiltProgram,
): Omit<CourseStage, "points" | "isHidden"> {
  const given = fields.get("name");
  const list = fields.get("programs");
  if (!given || !list)
    throw entry.mistake(
      "a stage needs 'stage', for one of the lab's, or 'name' and 'programs', for your own",
    );
  const par = fields.get("par");
  if (par) throw par.mistake("a stage of your own counts nothing, so it has no par");
  const name = readName(given);
  const givenSettings = fields.get("settings");
  const settings = givenSettings ? readSettings(givenSettings) : {};
  const paths = list.items(MAX_PROGRAMS_IN_A_STAGE);
  const programs = paths.map((value) => {
    const path = value.string();
    const program = value.explaining(() => build(path));
    // Settings that are each right may not go together, or not with those in the program's header.
    (givenSettings ?? value).explaining(() => resolveSettings(program.settings, settings));
    return program;
  });
  const trials = paths.map((path) => ({ programs: [path.string()], settings }));
  return { name, number: undefined, request: { name, programs, settings }, par: undefined, trials };
}

function readName(value: JsonValue): string {
  const name = value.string();
  if (name.length > MAX_NAME_LENGTH || printable(name) !== name)
    throw value.mistake(`a stage's name is one line, of at most ${MAX_NAME_LENGTH} characters`);
  if (STAGE_NAMES.includes(name) || FIXED_COLUMNS.includes(name))
    throw value.mistake(`the spreadsheet has another use for ${quote(name)}, so choose another name`);
  return name;
}

/** A setting goes by the library's name or by its flag's: "swapPages" or "swap-pages". */
const SETTINGS_BY_NAME = new Map<string, SettingKey>(
  SETTING_KEYS.flatMap((key) => [key, labelOf(key)].map((name) => [name, key] as const)),
);

/** Each value is kept as a flag would say it, so that a command can make the same run. */
function readSettings(object: JsonValue): SettingValues {
  const settings: { [Key in SettingKey]?: unknown } = {};
  for (const [name, value] of object.fields([...SETTINGS_BY_NAME.keys()], "setting")) {
    const key = SETTINGS_BY_NAME.get(name) as SettingKey;
    const { plain } = value;
    if (key in settings) throw value.mistake(`${quote(name)} is given twice`);
    if (key === "seed") throw value.mistake("a stage has no seed of its own; it runs at each of 'seeds'");
    if (builtInOnly({ [key]: plain }).length > 0)
      throw value.mistake(
        `${quote(name)} is a setting of the kernel's own memory, and a pager takes its place`,
      );
    const parsed = value.explaining(() => parseSetting(key, plain));
    const isSwitch = SETTINGS[key].placeholder === undefined;
    if (isSwitch) settings[key] = parsed;
    else settings[key] = plain === false ? "off" : timingText(plain);
  }
  return settings;
}
