/**
 * The program that `pagewalk web PROGRAM` serves. The browser keeps only what the user has added to it, and never
 * the program itself, so the page always has the latest build.
 */
import * as v from "valibot";
import { InputError } from "../../base/input-error.js";
import { Kept, versioned } from "./kept.js";
import { MAX_FRAGMENT_LENGTH } from "./link.js";
import { type Work, WorkSchema } from "./work.js";

/** The fragment of the address that the command prints. */
export const SERVED_FRAGMENT = "served";

const AdditionsSchema = v.pick(WorkSchema, ["args", "settings", "files"]);
type Additions = v.InferOutput<typeof AdditionsSchema>;

/** By the program's name. */
export const servedAdditions = new Kept({
  prefix: "pagewalk.served.",
  format: versioned("additions", AdditionsSchema),
  subject: (name) => `your settings and files for “${name}”`,
  maxLength: 4 * 2 ** 20,
});

/** The fragment that Share last made of it. That is then in the address bar, and a reload must still get the latest build. */
export const lastLinkToServed = new Kept({
  prefix: "pagewalk.link-to-served",
  format: versioned("fragment", v.string()),
  maxLength: 2 * MAX_FRAGMENT_LENGTH,
  isPerTab: true,
});

/** The command serves the program as one more file beside the page. */
export async function fetchServedWork(): Promise<Work> {
  try {
    const response = await fetch("program.json");
    return v.parse(WorkSchema, await response.json());
  } catch {
    throw new InputError("no program is served with this page; start it with `pagewalk web PROGRAM`");
  }
}

export function withAdditions(served: Work): Work {
  const additions = servedAdditions.get(served.name);
  if (!additions) return served;
  const addedFiles = additions.files.filter(({ name }) => !served.files.some((own) => own.name === name));
  return {
    ...served,
    args: additions.args,
    settings: { ...served.settings, ...additions.settings },
    files: [...served.files, ...addedFiles],
  };
}

/**
 * Whether the kept additions are those of `work`. It may still differ from `withAdditions`: a field that the user
 * has just emptied is no addition, and must not be filled again under their hands.
 */
export function hasKeptAdditions(served: Work, work: Work): boolean {
  return JSON.stringify(additionsTo(served, work)) === JSON.stringify(servedAdditions.get(served.name));
}

/** Undefined if `work` has changed the served program itself: its source, or one of its own files. */
export function additionsTo(served: Work, work: Work): Additions | undefined {
  const addedFiles = work.files.filter(
    ({ name, bytes }) => !served.files.some((own) => own.name === name && own.bytes === bytes),
  );
  const hasOwnFiles = work.files.length - addedFiles.length === served.files.length;
  if (work.source !== served.source || !hasOwnFiles) return undefined;
  const settings = Object.entries(work.settings).filter(([key, value]) => served.settings[key] !== value);
  return { args: work.args, settings: Object.fromEntries(settings), files: addedFiles };
}
