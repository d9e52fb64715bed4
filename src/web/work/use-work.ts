import { useRef, useState } from "preact/hooks";
import { InputError } from "../../base/input-error.js";
import { byteSize } from "../../base/numbers.js";
import { DEMOS } from "../../system/programs/demos.js";
import { hasOwnProgram, type Lesson, workOf } from "../lessons/lessons.js";
import {
  type Dropped,
  isProgram,
  MAX_DROPPED_BYTES,
  programWork,
  readDropped,
  wasBuiltFrom,
  withFile,
} from "./dropped.js";
import { decodeLink, type Link } from "./link.js";
import { currentId, forgetWork, freshId, loadWork, saveWork, setCurrentId } from "./saved.js";
import { fetchServedWork, SERVED_FRAGMENT } from "./served.js";
import { demoWork, fromBase64, type Work } from "./work.js";

const FIRST_DEMO = "cow";

export interface Opened {
  /** What it is saved under: a demo's name, or a name of the user's. */
  readonly id: string;
  readonly work: Work;
  /** The link that it came from, until it is changed, and where that says to go. */
  readonly fragment?: string;
  readonly position?: Omit<Link, "work">;
  /** The lesson that it was opened for. */
  readonly lesson?: Lesson | undefined;
  /** It has just been typed in, so more typing may follow. */
  readonly isEdit?: boolean;
}

export interface Workbench {
  readonly opened: Opened | undefined;
  open(id: string): void;
  /** These two touch nothing that is saved. An empty fragment opens what was last open. */
  follow(fragment: string): Promise<void>;
  openLesson(lesson: Lesson, changes?: Partial<Work>): void;
  /** The program stays open, and where it is. */
  leaveLesson(): void;
  change(changes: Partial<Work>): void;
  discard(): void;
  add(files: readonly File[]): Promise<void>;
}

/** Which program is open, and the ways to open another: a demo, a saved edit, a link, a lesson, a dropped file. */
export function useWork(tell: (message: string) => void): Workbench {
  const [opened, setOpened] = useState<Opened>();
  /** C that was dropped before its ELF, by name. */
  const waitingSources = useRef(new Map<string, Dropped>()).current;

  function open(id: string): void {
    const saved = loadWork(id);
    if (saved === "unreadable")
      tell(`The saved program “${id}” could not be read. It has been set aside in this browser's storage.`);
    const demo = DEMOS.has(id) ? id : FIRST_DEMO;
    const next = typeof saved === "object" ? { id, work: saved } : { id: demo, work: demoWork(demo) };
    setCurrentId(next.id);
    setOpened(next);
  }

  function keep(next: Opened): Opened {
    if (!saveWork(next.id, next.work))
      tell("This browser will not store the program, so a reload would lose it. Download it to keep it.");
    setOpened(next);
    return next;
  }

  function addProgram(program: Dropped): Opened {
    let work = programWork(program);
    for (const source of waitingSources.values()) {
      if (!wasBuiltFrom(program.bytes, source)) continue;
      work = withFile(work, source);
      waitingSources.delete(source.name);
      tell("");
    }
    return keep({ id: ownId(program.name), work });
  }

  function addSource({ id, work }: Opened, source: Dropped): Opened | undefined {
    const { name } = source;
    if (work.elf === undefined || !wasBuiltFrom(fromBase64(work.elf), source))
      waitingSources.set(name, source);
    if (work.elf !== undefined) return keep({ id, work: withFile(work, source) });
    tell(
      `The page cannot compile C. Drop the ELF that \`pagewalk asm ${name} -o program.elf\` makes, and “${name}” will be shown with it. Or run \`pagewalk web ${name}\`.`,
    );
    return undefined;
  }

  function addData({ id, work }: Opened, data: Dropped): Opened {
    tell(`“${data.name}” is now a file that the program can open. It is listed under Files.`);
    return keep({ id, work: withFile(work, data) });
  }

  return {
    opened,
    open,

    async follow(fragment) {
      try {
        if (fragment === "") open(currentId() ?? FIRST_DEMO);
        else setOpened(await openedFrom(fragment));
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        tell(`This link cannot be opened: ${error.message}.`);
        open(currentId() ?? FIRST_DEMO);
      }
    },

    openLesson(lesson, changes) {
      setOpened({
        id: freshId(`${lesson.demo}, from a lesson`),
        work: { ...workOf(lesson), ...changes },
        lesson,
      });
    },

    leaveLesson() {
      if (opened) setOpened({ id: opened.id, work: opened.work });
    },

    change(changes) {
      if (!opened) return;
      const { id, lesson } = opened;
      const next = { id, work: { ...opened.work, ...changes }, lesson, isEdit: true };
      // The address has a lesson's settings, so they need not join the saved programs.
      const isInAddress = lesson && hasOwnProgram(lesson, opened.work) && hasOwnProgram(lesson, next.work);
      if (isInAddress) setOpened(next);
      else keep(next);
    },

    discard() {
      forgetWork(opened?.id ?? "");
      open(opened?.id ?? FIRST_DEMO);
    },

    async add(files) {
      let next = opened;
      for (const file of await readDropped(files)) {
        if (file.isTooLarge) {
          const limit = byteSize(MAX_DROPPED_BYTES);
          tell(
            `“${file.name}” is larger than the page's limit of ${limit}. The command line takes larger files.`,
          );
        } else if (isProgram(file)) next = addProgram(file);
        else if (next && /\.c$/i.test(file.name)) next = addSource(next, file) ?? next;
        else if (next) next = addData(next, file);
      }
    },
  };
}

function ownId(name: string): string {
  return freshId(DEMOS.has(name) ? `${name} (yours)` : name);
}

async function openedFrom(fragment: string): Promise<Opened> {
  if (fragment === SERVED_FRAGMENT) {
    const work = await fetchServedWork();
    return { id: ownId(work.name), work, fragment };
  }
  const { work, ...position } = await decodeLink(fragment);
  return { id: freshId(`${work.name}, from a link`), work, fragment, position };
}
