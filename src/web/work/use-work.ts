import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { InputError } from "../../base/input-error.js";
import { hasOwnProgram, type Lesson, workOf } from "../lessons/lessons.js";
import { listenToKept } from "./kept.js";
import {
  idsOfLessonsEdits,
  keptWorkOf,
  type LessonsProgram,
  type Opened,
  openedAsServed,
  openedById,
  openedForLesson,
  openedFromLink,
  withWork,
} from "./opened.js";
import { freshId, idsOfVersions, lastOpenId, noteOpen, savedPrograms } from "./saved.js";
import { additionsTo, fetchServedWork, servedAdditions } from "./served.js";
import { useAddFiles } from "./use-add-files.js";
import { isSameWork, type Work } from "./work.js";

export interface Workbench {
  readonly opened: Opened | undefined;
  /** The name of the program that is served with the page, once it has been open. */
  readonly servedName: string | undefined;
  open(id: string): void;
  /** These three touch nothing that is saved. An empty fragment opens what was last open. */
  follow(fragment: string): Promise<void>;
  followLesson(lesson: Lesson, program: LessonsProgram): void;
  openLesson(lesson: Lesson): void;
  /** The program stays open, and where it is. */
  leaveLesson(): void;
  change(changes: Partial<Work>): void;
  discard(): void;
  add(files: readonly File[]): Promise<void>;
}

/** Which program is open, and the ways to open another: a demo, a saved edit, a link, a lesson, a dropped file. */
export function useWork(tell: (message: string) => void): Workbench {
  const [opened, setOpened] = useState<Opened>();
  const [servedName, setServedName] = useState<string>();
  /** `opened` as of now, for whatever has had to wait: a link, a file or the server. */
  const latest = useRef(opened);
  /** Counts the programs that have been asked for, so that a slow link cannot replace a later choice. */
  const requests = useRef(0);

  function show(next: Opened): void {
    latest.current = next;
    setOpened(next);
  }

  /** A notice is about the program that was open, and goes with it. */
  function switchTo(next: Opened): void {
    requests.current++;
    tell("");
    show(next);
    if (next.served) setServedName(next.served.name);
  }

  function open(id: string): void {
    const next = openedById(id);
    switchTo(next);
    noteOpen(next.id);
  }

  /** Makes it one of the user's programs, if it is not yet. */
  function save({ id: wantedId, work, isBorrowed, lesson, isEdit = false }: Opened): void {
    // Another tab may have taken the id since this program was opened.
    const id = isBorrowed ? freshId(wantedId) : wantedId;
    show({ id, work, lesson, isEdit });
    savedPrograms.set(work, id);
    noteOpen(id);
  }

  /** Keeps a changed program in the place that suits where it came from. */
  function keep(next: Opened): void {
    const { work, isBorrowed, served, lesson } = next;
    const additions = served && additionsTo(served, work);
    if (additions) {
      show(next);
      servedAdditions.set(additions, work.name);
    } else if (isBorrowed && lesson && hasOwnProgram(lesson, work)) {
      // The address has a lesson's settings.
      show(next);
    } else {
      if (served) tell(`This is now a copy in this browser. It will not follow “${work.name}” on your disk.`);
      save(next);
    }
  }

  function pointToOwn(ids: readonly string[]): void {
    const list = ids.map((id) => `“${id}”`).join(" and ");
    if (list) tell(`This is not the version that you edited. That is in the list of programs, as ${list}.`);
  }

  /** Another tab may have changed the program that is open. */
  function followKept(): void {
    const present = latest.current;
    if (!present) return;
    const work = keptWorkOf(present);
    if (!work) {
      show({ ...withWork(present, present.work), isBorrowed: true });
      tell(`“${present.id}” has been deleted in another tab. If you change it here, it is saved again.`);
    } else if (!isSameWork(work, present.work)) show({ ...withWork(present, work), isEdit: true });
  }
  useLayoutEffect(() => listenToKept(followKept), []);

  async function followServer(): Promise<void> {
    if (!latest.current?.served) return;
    // With the server stopped, the last build is still the latest.
    const build = await fetchServedWork().catch(() => undefined);
    const served = latest.current.served;
    if (!build || !served || isSameWork(build, served)) return;
    switchTo(openedAsServed(build));
    tell(`“${build.name}” has been served again, and this is the new build.`);
  }
  // The user may be coming back from the terminal.
  useLayoutEffect(() => {
    addEventListener("focus", followServer);
    return () => removeEventListener("focus", followServer);
  }, []);

  const add = useAddFiles({ present: () => latest.current, save, keep, tell });

  return {
    opened,
    servedName,
    open,
    add,

    async follow(fragment) {
      if (fragment === "") return switchTo(openedById(lastOpenId()));
      const request = ++requests.current;
      try {
        const next = await openedFromLink(fragment);
        if (request !== requests.current) return;
        switchTo(next);
        if (next.isBorrowed) pointToOwn(idsOfVersions(next.work.name));
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        if (request !== requests.current) return;
        if (!latest.current) show(openedById(lastOpenId()));
        tell(`This link cannot be opened: ${error.message}.`);
      }
    },

    followLesson(lesson, { saved, args, settings }) {
      const work = saved === undefined ? undefined : savedPrograms.get(saved);
      if (saved !== undefined && work) return switchTo({ id: saved, work, lesson });
      switchTo(openedForLesson(lesson, { args, settings }));
      if (saved === undefined) pointToOwn(idsOfLessonsEdits(lesson));
      else
        tell(
          `This browser has no program “${saved}”, so the lesson has its own. Share makes a link that carries one.`,
        );
    },

    openLesson: (lesson) => switchTo(openedForLesson(lesson)),

    leaveLesson() {
      if (!opened?.lesson) return;
      const next = { ...withWork(opened, opened.work), lesson: undefined };
      // The address will no longer have the settings.
      const hasChanges = !isSameWork(opened.work, workOf(opened.lesson));
      if (hasChanges) save(next);
      else show(next);
    },

    change(changes) {
      const present = latest.current;
      if (present) keep({ ...withWork(present, { ...present.work, ...changes }), isEdit: true });
    },

    discard() {
      if (!opened) return;
      if (opened.served) return servedAdditions.forget(opened.work.name);
      savedPrograms.forget(opened.id);
      open(opened.id);
    },
  };
}
