/** How the student's run differs from the lesson's own, and what a step can still say of it. */
import { InputError } from "../../base/input-error.js";
import { counted, grouped } from "../../base/numbers.js";
import { readHeader } from "../../system/settings/header.js";
import { labelOf, resolveSettings, SETTING_KEYS } from "../../system/settings/settings.js";
import { argumentsOf, type Work } from "../work/work.js";
import type { Cost } from "../worker/cost.js";
import type { View } from "../worker/view.js";
import { type Changeable, hasOwnProgram, type Lesson, type LessonStep, workOf } from "./lessons.js";

export interface Change {
  readonly subject: Changeable;
  readonly words: string;
}

/** A setting that has been given the value which it had anyway is no change. */
export function changesTo(lesson: Lesson, work: Work): Change[] {
  const own = workOf(lesson);
  const changes: Change[] = changedSettings(own, work).map((key) => ({
    subject: key,
    words: `${labelOf(key)} to ${work.settings[key]}`,
  }));
  if (argumentsOf(work).join(" ") !== own.args) changes.push({ subject: "args", words: "the arguments" });
  if (!hasOwnProgram(lesson, work)) changes.push({ subject: "program", words: "the program" });
  return changes;
}

function changedSettings(own: Work, { settings }: Work) {
  const given = SETTING_KEYS.filter((key) => key in settings);
  const header = readHeader(own.source, own.name);
  try {
    const before = resolveSettings(header);
    const after = resolveSettings(header, settings);
    return given.filter((key) => spelledOut(before[key]) !== spelledOut(after[key]));
  } catch (error) {
    // The machine says what is wrong with them.
    if (error instanceof InputError) return given;
    throw error;
  }
}

const spelledOut = (value: unknown): string => JSON.stringify(value);

export function isTextTrue({ harmlessSettings = [] }: Lesson, changes: readonly Change[]): boolean {
  return changes.every(({ subject }) => harmlessSettings.includes(subject));
}

/** None, once it has been followed. */
export function adviceOf({ advice }: LessonStep, changes: readonly Change[]): string | undefined {
  const isFollowed = changes.some(({ subject }) => advice?.changes.includes(subject));
  return isFollowed ? undefined : advice?.text;
}

/** In place of the step's text, which tells of another run. `view` is there once the machine has come to the step. */
export function changedRunInWords(changes: readonly Change[], view: View | undefined): string {
  const opening = `You have changed ${changes.map(({ words }) => words).join(" and ")}, so this is your own run.`;
  if (!view || view.finished) return opening;
  const place = view.nextInstruction ?? `line ${view.line}`;
  return `${opening} After ${counted(view.cycle, "cycle")} and ${counted(view.faults, "fault")}, it is at ${place}.`;
}

/** The student's whole run beside the lesson's, by the measure that the step is about. */
export function comparisonInWords({ isAboutWalks }: LessonStep, yours: Cost, lessons: Cost): string {
  const spent = ({ walkCycles, cycles }: Cost): string =>
    `${grouped(walkCycles)} of its ${counted(cycles, "cycle")}`;
  const took = ({ cycles, faults }: Cost): string =>
    `${counted(cycles, "cycle")} and ${counted(faults, "fault")}`;
  return isAboutWalks
    ? `Your run spent ${spent(yours)} on walks. The lesson's spent ${spent(lessons)}.`
    : `Your run took ${took(yours)}. The lesson's took ${took(lessons)}.`;
}
