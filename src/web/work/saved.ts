/** The user's programs, and which of them is open. */
import * as v from "valibot";
import { DEMOS } from "../../system/programs/demos.js";
import { Kept, PLAIN_TEXT, versioned } from "./kept.js";
import { demoWork, type Work, WorkSchema } from "./work.js";

export const FIRST_DEMO = "cow";

/** By id: a demo's name, or a name of the user's. */
export const savedPrograms = new Kept({
  prefix: "pagewalk.work.",
  format: versioned("work", WorkSchema),
  subject: (id) => `the program “${id}”`,
});

const lastOpenAnywhere = new Kept({ prefix: "pagewalk.current", format: PLAIN_TEXT });
const lastOpenHere = new Kept({
  prefix: "pagewalk.open",
  format: versioned("id", v.string()),
  isPerTab: true,
});

/** A tab comes back to its own program, and a new tab starts with the latest of any tab. */
export function lastOpenId(): string {
  return lastOpenHere.get() ?? lastOpenAnywhere.get() ?? FIRST_DEMO;
}

export function noteOpen(id: string): void {
  lastOpenHere.set(id);
  lastOpenAnywhere.set(id);
}

/** The user's version, or else the demo of that name. */
export function workWithId(id: string): Work | undefined {
  return savedPrograms.get(id) ?? (DEMOS.has(id) ? demoWork(id) : undefined);
}

/** An id that no demo or saved program has. */
export function freshId(name: string): string {
  const taken = new Set(savedPrograms.names());
  const first = DEMOS.has(name) ? `${name} (yours)` : name;
  let id = first;
  for (let count = 2; taken.has(id); count++) id = `${first} (${count})`;
  return id;
}

/** The ids of the saved programs that are versions of the one with this name. */
export function idsOfVersions(name: string): string[] {
  return savedPrograms.names().filter((id) => id.startsWith(name) && savedPrograms.get(id)?.name === name);
}
