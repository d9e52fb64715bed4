/** The program that is open, and the places that one can come from. */
import { hasOwnProgram, type Lesson, workOf } from "../lessons/lessons.js";
import { decodeLink, type Position } from "./link.js";
import { FIRST_DEMO, freshId, idsOfVersions, savedPrograms, workWithId } from "./saved.js";
import {
  fetchServedWork,
  hasKeptAdditions,
  lastLinkToServed,
  SERVED_FRAGMENT,
  withAdditions,
} from "./served.js";
import { demoWork, isSameWork, slimmedWork, type Work } from "./work.js";

export interface Opened {
  /** What it is saved under, or will be: a demo's name, or a name of the user's. */
  readonly id: string;
  readonly work: Work;
  /** It came from a link, a lesson or the server, and is not yet one of the user's programs. */
  readonly isBorrowed?: boolean | undefined;
  /** The build that `pagewalk web` serves, if `work` is that with the user's additions. */
  readonly served?: Work | undefined;
  /** The link that it came from, until it is changed, and where that says to go. */
  readonly fragment?: string;
  readonly position?: Position;
  /** The lesson that it was opened for. */
  readonly lesson?: Lesson | undefined;
  /** It has just been typed in, so more typing may follow. */
  readonly isEdit?: boolean;
}

/** A lesson's program, as an address gives it: the id of the user's edit, or else changes to the lesson's own. */
export type LessonsProgram = Pick<Work, "args" | "settings"> & { readonly saved?: string | undefined };

/** The first demo stands in for a program that is not there. */
export function openedById(id: string): Opened {
  const work = workWithId(id);
  if (work) return { id, work };
  return { id: FIRST_DEMO, work: workWithId(FIRST_DEMO) ?? demoWork(FIRST_DEMO) };
}

function lessonsId({ demo }: Lesson): string {
  return `${demo}, from a lesson`;
}

/** The saved programs that were made by editing this lesson's. */
export function idsOfLessonsEdits(lesson: Lesson): string[] {
  return savedPrograms.names().filter((id) => {
    const work = id.startsWith(lessonsId(lesson)) ? savedPrograms.get(id) : undefined;
    return work !== undefined && !hasOwnProgram(lesson, work);
  });
}

export function openedForLesson(lesson: Lesson, changes: Partial<Work> = {}): Opened {
  return {
    id: freshId(lessonsId(lesson)),
    work: { ...workOf(lesson), ...changes },
    isBorrowed: true,
    lesson,
  };
}

export function openedAsServed(served: Work): Opened {
  return { id: freshId(served.name), work: withAdditions(served), isBorrowed: true, served };
}

/** A link to a program that this browser already has opens that one, so that its author's work stays in one place. */
export async function openedFromLink(fragment: string): Promise<Opened> {
  if (fragment === SERVED_FRAGMENT) return openedAsServed(await fetchServedWork());
  const { work, ...position } = await decodeLink(fragment);
  const served = fragment === lastLinkToServed.get() && (await fetchServedWork().catch(() => undefined));
  if (served) {
    const opened = openedAsServed(served);
    return isLinkTo(work, opened.work) ? { ...opened, position } : opened;
  }
  for (const id of [work.name, ...idsOfVersions(work.name)]) {
    const own = workWithId(id);
    if (own && isLinkTo(work, own)) return { id, work: own, fragment, position };
  }
  return { id: freshId(`${work.name}, from a link`), work, isBorrowed: true, fragment, position };
}

function isLinkTo(linked: Work, own: Work): boolean {
  return isSameWork(linked, own) || isSameWork(linked, slimmedWork(own));
}

/** Its work as the browser now keeps it, which another tab may have changed. Undefined if it has been deleted. */
export function keptWorkOf({ id, work, isBorrowed, served }: Opened): Work | undefined {
  if (served) return hasKeptAdditions(served, work) ? work : withAdditions(served);
  return isBorrowed ? work : workWithId(id);
}

/** The same program after a change. The link that it came from no longer describes it. */
export function withWork({ id, isBorrowed, served, lesson }: Opened, work: Work): Opened {
  return { id, work, isBorrowed, served, lesson };
}
