import { InputError } from "../../base/input-error.js";
import type { Descriptors } from "../lifecycle/descriptors.js";
import { type Exec, type Launch, MAX_ARGUMENT_BYTES } from "../lifecycle/exec.js";
import { normalName } from "../memory/file-store.js";
import type { MemoryParts } from "../memory/memory.js";
import type { File } from "../memory/page-source.js";
import { fail } from "../records/abi.js";
import type { EventLog } from "../records/events.js";
import type { KernelOptions } from "../records/options.js";
import type { Caller, Handlers } from "./handler.js";
import type { UserMemory } from "./user-memory.js";

export function execCall(
  { spaces, files, cache }: MemoryParts<"spaces" | "files" | "cache">,
  programs: Pick<KernelOptions, "readProgram" | "shippedProgram">,
  exec: Exec,
  descriptors: Descriptors,
  user: UserMemory,
  log: EventLog,
): Handlers {
  function copyInStrings(caller: Caller, address: number, room: { bytes: number }): Uint8Array[] {
    for (const strings: Uint8Array[] = []; ; ) {
      const [pointer] = address === 0 ? [] : user.copyInWords(caller, address + 4 * strings.length, 1);
      if (!pointer) return strings;
      const text = user.copyInString(caller, pointer, room.bytes - 4, "E2BIG");
      room.bytes -= text.length + 5;
      strings.push(text);
    }
  }

  /** A file in the store, or else a program that the run began with, or else a shipped one. */
  function findProgram(name: string, pid: number): Pick<Launch, "program" | "file"> {
    const file = files.byName.get(name);
    if (!file) {
      const program = files.programNamed(name) ?? programs.shippedProgram(name) ?? fail("ENOENT");
      return { program, file: files.fileOf(program) };
    }
    if (canBeWritten(file)) fail("ETXTBSY");
    try {
      return { program: file.image?.program ?? programs.readProgram(name, cache.contentsOf(file)), file };
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      log.note("warning", pid, () => ({ message: `execve fails with ENOEXEC: ${error.message}` }));
      return fail("ENOEXEC");
    }
  }

  function canBeWritten(file: File): boolean {
    const regions = [...spaces.values()].flatMap(({ regions }) => regions.all);
    return (
      [...descriptors.values()]
        .flat()
        .some((open) => open?.kind === "file" && open.file === file && open.writable) ||
      regions.some(({ source, shared, mayBecomeWritable }) => source === file && shared && mayBecomeWritable)
    );
  }

  return {
    execve(caller, pathAddress, argvAddress, environmentAddress) {
      const [path, room] = [user.copyInPath(caller, pathAddress), { bytes: MAX_ARGUMENT_BYTES }];
      const argv = copyInStrings(caller, argvAddress, room);
      const environment = copyInStrings(caller, environmentAddress, room);
      // As on Linux, a program always has an argv[0].
      if (argv.length === 0) argv.push(new Uint8Array(0));
      const found = findProgram(normalName(path), caller.process.pid);
      exec.replaceProgram(caller.process, { ...found, argv, environment });
      return 0;
    },
  };
}
