import { useRef } from "preact/hooks";
import { byteSize } from "../../base/numbers.js";
import {
  type Dropped,
  isProgram,
  MAX_DROPPED_BYTES,
  programWork,
  readDropped,
  wasBuiltFrom,
  withFile,
} from "./dropped.js";
import { type Opened, withWork } from "./opened.js";
import { freshId } from "./saved.js";
import { fromBase64 } from "./work.js";

interface Parts {
  /** The program that is open, which each file may change for the next. */
  present(): Opened | undefined;
  /** Takes a new program. */
  save(opened: Opened): void;
  /** Takes the open program, after a change. */
  keep(opened: Opened): void;
  tell(message: string): void;
}

/** Gives what to do with files that are dropped on the machine's page: each is a program, its C, or data for it. */
export function useAddFiles({ present, save, keep, tell }: Parts): (files: readonly File[]) => Promise<void> {
  /** C that was dropped before its ELF, by name. */
  const waitingSources = useRef(new Map<string, Dropped>()).current;

  function addProgram(program: Dropped): void {
    let work = programWork(program);
    for (const source of waitingSources.values()) {
      if (!wasBuiltFrom(program.bytes, source)) continue;
      work = withFile(work, source);
      waitingSources.delete(source.name);
    }
    save({ id: freshId(program.name), work });
  }

  function addSource(opened: Opened, source: Dropped): void {
    const { work } = opened;
    const { name } = source;
    if (work.elf === undefined || !wasBuiltFrom(fromBase64(work.elf), source))
      waitingSources.set(name, source);
    if (work.elf !== undefined) keep(withWork(opened, withFile(work, source)));
    else
      tell(
        `The page cannot compile C. Drop the ELF that \`pagewalk asm ${name} -o program.elf\` makes, and “${name}” will be shown with it. Or run \`pagewalk web ${name}\`.`,
      );
  }

  function addData(opened: Opened, data: Dropped): void {
    tell(`“${data.name}” is now a file that the program can open. It is listed under Files.`);
    keep(withWork(opened, withFile(opened.work, data)));
  }

  return async (files) => {
    tell("");
    for (const file of await readDropped(files)) {
      const opened = present();
      if (file.isTooLarge) {
        const limit = byteSize(MAX_DROPPED_BYTES);
        tell(
          `“${file.name}” is larger than the page's limit of ${limit}. The command line takes larger files.`,
        );
      } else if (isProgram(file)) addProgram(file);
      else if (opened && /\.c$/i.test(file.name)) addSource(opened, file);
      else if (opened) addData(opened, file);
    }
  };
}
