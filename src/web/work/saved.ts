/** Edits, kept in the browser. Each program has its own key, so that one tab cannot overwrite another's work. */
import * as v from "valibot";
import { type Work, WorkSchema } from "./work.js";

const PREFIX = "pagewalk.work.";
const CURRENT = "pagewalk.current";
const PAGER = "pagewalk.pager";
const UNREADABLE = "pagewalk.unreadable.";

const SavedSchema = v.object({ version: v.literal(1), work: WorkSchema });

/** Storage may be forbidden altogether, and the page then simply forgets. */
function attempt<T>(action: (storage: Storage) => T): T | undefined {
  try {
    return action(localStorage);
  } catch {
    return undefined;
  }
}

export function savedIds(): string[] {
  const keys = attempt((storage) => Object.keys(storage)) ?? [];
  return keys
    .filter((key) => key.startsWith(PREFIX))
    .map((key) => key.slice(PREFIX.length))
    .sort();
}

/** What cannot be read is set aside under another key, and not thrown away. */
export function loadWork(id: string): Work | "unreadable" | undefined {
  const text = attempt((storage) => storage.getItem(PREFIX + id));
  if (!text) return undefined;
  const work = attempt(() => v.parse(SavedSchema, JSON.parse(text)).work);
  if (work) return work;
  attempt((storage) => {
    storage.setItem(UNREADABLE + id, text);
    storage.removeItem(PREFIX + id);
  });
  return "unreadable";
}

/** Says whether it could. */
export function saveWork(id: string, work: Work): boolean {
  const saved = attempt((storage) => {
    storage.setItem(PREFIX + id, JSON.stringify({ version: 1, work }));
    storage.setItem(CURRENT, id);
    return true;
  });
  return saved === true;
}

export function forgetWork(id: string): void {
  attempt((storage) => storage.removeItem(PREFIX + id));
}

export function currentId(): string | undefined {
  return attempt((storage) => storage.getItem(CURRENT)) ?? undefined;
}

export function setCurrentId(id: string): void {
  attempt((storage) => storage.setItem(CURRENT, id));
}

/** An id that no saved program has. */
export function freshId(name: string): string {
  const taken = new Set(savedIds());
  let id = name;
  for (let count = 2; taken.has(id); count++) id = `${name} (${count})`;
  return id;
}

/** The pager is stored as its plain text, which can always be read back. */
export function loadPagerText(): string | undefined {
  return attempt((storage) => storage.getItem(PAGER)) ?? undefined;
}

/** Says whether it could. */
export function savePagerText(text: string): boolean {
  const saved = attempt((storage) => {
    storage.setItem(PAGER, text);
    return true;
  });
  return saved === true;
}
