/** From a path in the caller's memory to the thing that it names. */
import { DEVICES, type Target } from "../../files/open-file.js";
import type { Process } from "../../process/process.js";
import { fail } from "../../records/abi.js";
import { normalName } from "../../spaces/file-store.js";
import type { Parts } from "../handler.js";
import type { Caller } from "../user-memory.js";

export const AT = { FDCWD: -100, NOFOLLOW: 0x100, REMOVEDIR: 0x200, FOLLOW: 0x400, EMPTY_PATH: 0x1000 };

const STANDARD_FILES = ["dev/stdin", "dev/stdout", "dev/stderr"];

export function paths({ files, proc, descriptors, user }: Parts) {
  /** `folder` is a descriptor, or AT_FDCWD. */
  function nameAt(caller: Caller, folder: number, address: number): string {
    const path = user.copyInPath(caller, address);
    if ((folder | 0) === AT.FDCWD || path.startsWith("/")) return normalName(path);
    const { target } = descriptors.lookUp(caller.process, folder);
    return target.kind === "folder" ? normalName(`${target.name}/${path}`) : fail("ENOTDIR");
  }

  function find(process: Process, name: string): Target | undefined {
    const stored = files.find(name);
    const program = files.programNamed(name);
    const device = DEVICES.find((each) => name === `dev/${each}`);
    if (stored) return stored;
    if (program) return files.fileOf(program);
    if (device) return { kind: "device", name: device };
    if (name === "dev/tty") return { kind: "console", stream: "stdout" };
    if (STANDARD_FILES.includes(name))
      return descriptors.lookUp(process, STANDARD_FILES.indexOf(name)).target;
    return files.isFolder(name) ? { kind: "folder", name } : proc.find(name, process.pid);
  }

  /** What the path names. Fails with ENOENT if it names nothing. */
  function targetAt(caller: Caller, folder: number, address: number): Target {
    return find(caller.process, nameAt(caller, folder, address)) ?? fail("ENOENT");
  }

  return { nameAt, find, targetAt };
}
