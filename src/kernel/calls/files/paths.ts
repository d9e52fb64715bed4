/** From a path in the caller's memory to the thing that it names. */
import { printable, quote } from "../../../base/text.js";
import { DEVICES, type FileTarget } from "../../files/open-file.js";
import type { Process } from "../../process/process.js";
import { fail } from "../../records/abi.js";
import { normalName } from "../../spaces/file-store.js";
import type { PageSource } from "../../spaces/page-source.js";
import type { Parts } from "../handler.js";
import type { Caller } from "../user-memory.js";

export const AT = { FDCWD: -100, NOFOLLOW: 0x100, REMOVEDIR: 0x200, FOLLOW: 0x400, EMPTY_PATH: 0x1000 };

const SOURCE = /\.(c|cc|cpp|cxx)$/i;
const STANDARD_FILES = ["dev/stdin", "dev/stdout", "dev/stderr"];

export function paths({ files, spaces, memory, options, proc, descriptors, user }: Parts) {
  /** `folder` is a descriptor, or AT_FDCWD. */
  function nameAt(caller: Caller, folder: number, address: number): string {
    const path = user.copyInPath(caller, address);
    if ((folder | 0) === AT.FDCWD || path.startsWith("/")) return normalName(path);
    const { target } = descriptors.lookUp(caller.process, folder);
    return target.kind === "folder" ? normalName(`${target.name}/${path}`) : fail("ENOTDIR");
  }

  function find(process: Process, name: string): FileTarget | undefined {
    const stored = files.find(name);
    const program = files.programNamed(name);
    const device = DEVICES.find((each) => name === `dev/${each}`);
    if (stored) return stored;
    // A program that was built from C goes by the name of its source, and is not that file.
    if (program && !(program.isCompiled && SOURCE.test(name))) return files.fileOf(program);
    if (name === "proc/self/exe") return spaces.of(process).programFile;
    if (device) return { kind: "device", name: device };
    if (name === "dev/tty") return { kind: "console", stream: "stdout" };
    if (STANDARD_FILES.includes(name))
      return descriptors.lookUp(process, STANDARD_FILES.indexOf(name)).target;
    return files.isFolder(name) ? { kind: "folder", name } : proc.find(name, process.pid);
  }

  /** What the path names. Fails with ENOENT if it names nothing. */
  function targetAt(caller: Caller, folder: number, address: number): FileTarget {
    const name = nameAt(caller, folder, address);
    return find(caller.process, name) ?? refuseMissing(name);
  }

  /** The machine sees none of the host's files, which is easy to forget. */
  function refuseMissing(name: string): never {
    const path = options.findOnHost(name);
    if (path === undefined) return fail("ENOENT");
    const given = path.split(/[/\\]/).at(-1) === name ? path : `${path}:${name}`;
    return fail("ENOENT", `${quote(name)} is not in the machine unless you give --file ${printable(given)}`);
  }

  /** A running program's file cannot be changed. */
  function prepareToChange(file: PageSource): void {
    const isFromHost = [...files.programs.values()].some((each) => each === file);
    if (isFromHost || spaces.all.some(({ programFile }) => programFile === file)) fail("ETXTBSY");
    if (file.kind !== "file" || !file.image) return;
    memory.filePages.discardPages(file.image.partialPages, 0);
    file.image = undefined;
    file.isCompiledProgram = false;
  }

  return { nameAt, find, targetAt, refuseMissing, prepareToChange };
}
