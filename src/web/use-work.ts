import { useEffect, useState } from "preact/hooks";
import { InputError } from "../base/input-error.js";
import { byteSize } from "../base/numbers.js";
import { decodeText } from "../base/text.js";
import { isElf } from "../elf/executable.js";
import { DEMOS } from "../system/demos.js";
import { decodeLink, EXERCISE_PREFIX, type Link } from "./link.js";
import { currentId, forgetWork, freshId, loadWork, saveWork, setCurrentId } from "./saved.js";
import { demoWork, toBase64, type Work } from "./work.js";

const FIRST_DEMO = "cow";
const MAX_DROPPED_BYTES = 16 * 2 ** 20;

export interface Opened {
  /** What it is saved under: a demo's name, or a name of the user's. */
  readonly id: string;
  readonly work: Work;
  /** Where a link says to go. */
  readonly position?: Omit<Link, "work">;
  /** It has just been typed in, so more typing may follow. */
  readonly isEdit?: boolean;
}

export interface Workbench {
  readonly opened: Opened | undefined;
  open(id: string): void;
  /** Shows it without touching anything saved, and gives its id. */
  show(label: string, work: Work): string;
  change(changes: Partial<Work>): void;
  discard(): void;
  add(files: Iterable<File>): Promise<void>;
}

/** Which program is open, and the ways to open another: a demo, a saved edit, a link, a dropped file. */
export function useWork(tell: (message: string) => void): Workbench {
  const [opened, setOpened] = useState<Opened>();

  function open(id: string): void {
    const saved = loadWork(id);
    if (saved === "unreadable")
      tell(`The saved program “${id}” could not be read. It has been set aside in this browser's storage.`);
    const demo = DEMOS.has(id) ? id : FIRST_DEMO;
    const next = typeof saved === "object" ? { id, work: saved } : { id: demo, work: demoWork(demo) };
    setCurrentId(next.id);
    setOpened(next);
  }

  async function openAddress(event?: Event): Promise<void> {
    const fragment = location.hash.slice(1);
    const isExercise = fragment.startsWith(EXERCISE_PREFIX);
    if (isExercise && event) return;
    try {
      if (fragment && !isExercise) {
        const { work, ...position } = await decodeLink(fragment);
        setOpened({ id: freshId(`${work.name}, from a link`), work, position });
        return;
      }
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      tell(`This link cannot be opened: ${error.message}.`);
    }
    open(currentId() ?? FIRST_DEMO);
  }

  useEffect(() => {
    openAddress();
    addEventListener("hashchange", openAddress);
    return () => removeEventListener("hashchange", openAddress);
  }, []);

  /** Once the page has moved on from a link, a reload must not bring the link back. */
  function leaveLink(): void {
    history.replaceState(null, "", location.pathname + location.search);
  }

  function keep(next: Opened): void {
    leaveLink();
    if (!saveWork(next.id, next.work))
      tell("This browser will not store the program, so a reload would lose it. Download it to keep it.");
    setOpened(next);
  }

  return {
    opened,
    open(id) {
      leaveLink();
      open(id);
    },
    show(label, work) {
      leaveLink();
      const id = freshId(label);
      setOpened({ id, work });
      return id;
    },
    change(changes) {
      if (opened) keep({ id: opened.id, work: { ...opened.work, ...changes }, isEdit: true });
    },
    discard() {
      forgetWork(opened?.id ?? "");
      open(opened?.id ?? FIRST_DEMO);
    },
    async add(files) {
      let next = opened;
      // A program comes first, so that data dropped with it goes to it.
      const contents = await Promise.all(
        [...files].map(async (file) => ({
          file,
          bytes: new Uint8Array(await file.slice(0, MAX_DROPPED_BYTES).arrayBuffer()),
        })),
      );
      const isProgram = ({ file, bytes }: (typeof contents)[number]): boolean =>
        isElf(bytes) || /\.(s|asm)$/i.test(file.name);
      for (const each of contents.sort((a, b) => Number(isProgram(b)) - Number(isProgram(a)))) {
        const {
          file: { name, size },
          bytes,
        } = each;
        if (size > MAX_DROPPED_BYTES) {
          tell(
            `“${name}” is larger than the page's limit of ${byteSize(MAX_DROPPED_BYTES)}. The command line takes larger files.`,
          );
        } else if (isProgram(each)) {
          const program = isElf(bytes)
            ? { elf: toBase64(bytes) }
            : { source: decodeText(bytes).text.replace(/\r\n?/g, "\n") };
          next = {
            id: freshId(DEMOS.has(name) ? `${name} (yours)` : name),
            work: { ...demoWork(""), name, ...program },
          };
          keep(next);
        } else if (next) {
          next = {
            id: next.id,
            work: {
              ...next.work,
              files: [
                ...next.work.files.filter((file) => file.name !== name),
                { name, bytes: toBase64(bytes) },
              ],
            },
          };
          keep(next);
          if (!/\.c$/i.test(name))
            tell(`“${name}” is now a file that the program can open. It is listed under Files.`);
          else if (next.work.elf === undefined)
            tell(
              `The page cannot compile C, so “${name}” is only listed under Files. Run \`pagewalk asm ${name} -o program.elf\`, and drop both files together.`,
            );
        }
      }
    },
  };
}
