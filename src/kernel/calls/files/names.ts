/** The calls that make, move and remove names in the file store. */
import { utf8 } from "../../../base/text.js";
import { hasPages } from "../../files/open-file.js";
import type { Call } from "../../process/call.js";
import type { Process } from "../../process/process.js";
import { checkFlags, fail } from "../../records/abi.js";
import { regionAllowing } from "../../spaces/access-check.js";
import type { AddressSpace } from "../../spaces/address-space.js";
import { FileStore, MAX_FILES } from "../../spaces/file-store.js";
import type { PageSource } from "../../spaces/page-source.js";
import type { Handlers, Parts } from "../handler.js";
import { AT, paths } from "./paths.js";

const RENAME_NOREPLACE = 1;

/** Call 35 is also RARS's print_binary, which has only a0. It is `unlinkat` if all three arguments say so. */
export function isUnlinkCall(space: AddressSpace, [folder, path, flags]: Call["args"]): boolean {
  return (
    (folder | 0) === AT.FDCWD &&
    (flags & ~AT.REMOVEDIR) === 0 &&
    regionAllowing(space, path, "read") !== undefined
  );
}

export function nameCalls(parts: Parts): Handlers {
  const { files, memory, user } = parts;
  const { nameAt, find } = paths(parts);

  function storedFile(process: Process, name: string): PageSource {
    const found = find(process, name) ?? fail("ENOENT");
    return files.find(name) ?? fail(found.kind === "folder" ? "EISDIR" : "EPERM");
  }

  function remove(name: string, file: PageSource): void {
    files.unlink(name, file);
    memory.filePages.freeIfUnused(file);
  }

  /** Takes the name from any file that has it. */
  function addName(name: string, file: PageSource): void {
    if (FileStore.isInMemory(name) !== (file.kind === "shared")) fail("EXDEV");
    const replaced = files.find(name);
    if (replaced) remove(name, replaced);
    files.link(name, file).changed = true;
  }

  return {
    unlinkat(caller, folder, path, flags) {
      checkFlags(flags, AT.REMOVEDIR);
      const name = nameAt(caller, folder, path);
      if (!(flags & AT.REMOVEDIR)) remove(name, storedFile(caller.process, name));
      else if (!files.isFolder(name)) fail(find(caller.process, name) ? "ENOTDIR" : "ENOENT");
      else if (files.namesIn(name).length > 0) fail("ENOTEMPTY");
      else files.folders.delete(name);
      return 0;
    },

    mkdirat(caller, folder, path) {
      const name = nameAt(caller, folder, path);
      if (find(caller.process, name)) fail("EEXIST");
      if (files.folders.size >= MAX_FILES) fail("ENOSPC");
      files.folders.add(name);
      return 0;
    },

    linkat(caller, oldFolder, oldPath, newFolder, newPath, flags) {
      checkFlags(flags, AT.FOLLOW | AT.EMPTY_PATH);
      const from = nameAt(caller, oldFolder, oldPath);
      const to = nameAt(caller, newFolder, newPath);
      const file = storedFile(caller.process, from);
      if (find(caller.process, to)) fail("EEXIST");
      addName(to, file);
      return 0;
    },

    renameat2(caller, oldFolder, oldPath, newFolder, newPath, flags) {
      checkFlags(flags, RENAME_NOREPLACE);
      const from = nameAt(caller, oldFolder, oldPath);
      const to = nameAt(caller, newFolder, newPath);
      if (files.isFolder(from)) fail("EXDEV", "a folder cannot be renamed here");
      const file = storedFile(caller.process, from);
      const replaced = find(caller.process, to);
      if (replaced && flags & RENAME_NOREPLACE) fail("EEXIST");
      if (replaced && !hasPages(replaced)) fail(replaced.kind === "folder" ? "EISDIR" : "EPERM");
      if (replaced === file) return 0;
      addName(to, file);
      remove(from, file);
      file.name = to;
      return 0;
    },

    getcwd(caller, address, size) {
      const root = utf8("/\0");
      if (size < root.length) fail("ERANGE");
      user.copyOut(caller, address, root);
      return root.length;
    },
  };
}
