/** What is open, as the fragment of the page's address. A reload and Share both keep it. docs/formats.md has the forms. */
import { match } from "ts-pattern";
import { InputError } from "../../base/input-error.js";
import { SETTING_KEYS } from "../../system/settings/settings.js";
import { LESSONS, type Lesson, type LessonPlace } from "../lessons/lessons.js";
import { type Assignment, assignmentIn, exerciseFragment } from "../practice/assignment.js";
import { type EntryForm, entryFormIn, entryQuery } from "../pte/entry-form.js";
import {
  type ReplacementForm,
  replacementFormIn,
  replacementQuery,
} from "../replacement/replacement-form.js";
import { checkFragmentLength } from "../work/link.js";
import type { LessonsProgram } from "../work/opened.js";
import type { PageName } from "./header.js";

export type Address =
  /** The fragment is empty for the program that was last open. */
  | { readonly view: "program"; readonly fragment: string }
  | ({ readonly view: "lesson"; readonly lesson: Lesson; readonly place: LessonPlace } & LessonsProgram)
  | { readonly view: "exercise"; readonly assignment: Assignment }
  | { readonly view: "replacement"; readonly form: ReplacementForm }
  | { readonly view: "entry"; readonly form: EntryForm }
  /** It has nothing more, since a pager is code, and a link must never carry or run any. */
  | { readonly view: "pager" };

const PAGE_OF_VIEW: Readonly<Record<Address["view"], PageName>> = {
  program: "Machine",
  lesson: "Machine",
  pager: "Pager lab",
  exercise: "Practice",
  replacement: "Replacement lab",
  entry: "PTE inspector",
};

export const pageOf = ({ view }: Address): PageName => PAGE_OF_VIEW[view];

export function fragmentOf(address: Address): string {
  return match(address)
    .with({ view: "program" }, ({ fragment }) => fragment)
    .with({ view: "lesson" }, ({ lesson, place, args, settings, saved }) => {
      const where = { number: String(LESSONS.indexOf(lesson) + 1), ...placeQuery(place) };
      if (saved !== undefined) return `lesson?${new URLSearchParams({ ...where, saved })}`;
      const changedArguments = args === (lesson.args ?? "") ? {} : { args };
      return `lesson?${new URLSearchParams({ ...where, ...changedArguments, ...settings })}`;
    })
    .with({ view: "exercise" }, ({ assignment }) => exerciseFragment(assignment))
    .with({ view: "replacement" }, ({ form }) => `replacement?${replacementQuery(form)}`)
    .with({ view: "entry" }, ({ form }) => `entry?${entryQuery(form)}`)
    .with({ view: "pager" }, () => "pager")
    .exhaustive();
}

/** Whatever is none of the other forms is taken for a program's link, which `decodeLink` then judges. */
export function addressIn(fragment: string): Address {
  checkFragmentLength(fragment);
  const assignment = assignmentIn(fragment);
  if (assignment) return { view: "exercise", assignment };
  const [name = ""] = fragment.split("?", 1);
  const query = new URLSearchParams(fragment.slice(name.length));
  if (name === "lesson") return lessonIn(query);
  if (name === "replacement") return { view: "replacement", form: replacementFormIn(query) };
  if (name === "entry") return { view: "entry", form: entryFormIn(query) };
  if (name === "pager") return { view: "pager" };
  return { view: "program", fragment };
}

function lessonIn(query: URLSearchParams): Address {
  const lesson = LESSONS[Number(query.get("number")) - 1];
  if (!lesson) throw new InputError(`the lessons are numbered from 1 to ${LESSONS.length}`);
  const settings = [...query].filter(([name]) => SETTING_KEYS.some((key) => key === name));
  const args = query.get("args") ?? lesson.args ?? "";
  const saved = query.get("saved") ?? undefined;
  return {
    view: "lesson",
    lesson,
    place: placeIn(query, lesson),
    args,
    settings: Object.fromEntries(settings),
    saved,
  };
}

/** An empty answer stands for one that was shown without a guess. */
function placeQuery({ step, chosen, cycle }: LessonPlace): Record<string, string> {
  return {
    step: String(step + 1),
    ...(chosen !== undefined && { answer: chosen ?? "" }),
    ...(cycle !== undefined && { cycle: String(cycle) }),
  };
}

function placeIn(query: URLSearchParams, { steps }: Lesson): LessonPlace {
  const step = Number(query.get("step") ?? 1) - 1;
  if (!steps[step]) throw new InputError(`that lesson has steps 1 to ${steps.length}`);
  const cycle = query.get("cycle");
  if (cycle !== null && !/^\d{1,15}$/.test(cycle)) throw new InputError("its 'cycle' is not a whole number");
  const chosen = query.has("answer") ? query.get("answer") || null : undefined;
  return { step, chosen, cycle: cycle === null ? undefined : Number(cycle) };
}
