import { InputError } from "../../../base/input-error.js";
import { OFFSET_MASK } from "../../../base/page.js";
import { quote } from "../../../base/text.js";
import { type Launch, MAX_ARGUMENT_BYTES } from "../../lifecycle/exec.js";
import type { Process } from "../../process/process.js";
import { fail } from "../../records/abi.js";
import { normalName } from "../../spaces/file-store.js";
import type { File } from "../../spaces/page-source.js";
import type { Handlers, Parts } from "../handler.js";
import type { Caller } from "../user-memory.js";

const POINTER_BYTES = 4;

export function execCall({ spaces, files, memory, options, exec, descriptors, user, log }: Parts): Handlers {
  function copyInStrings(caller: Caller, address: number, room: { bytes: number }): Uint8Array[] {
    const strings: Uint8Array[] = [];
    if (address === 0) return strings;
    for (;;) {
      const [pointer] = user.copyInWords(caller, address + POINTER_BYTES * strings.length, 1);
      if (!pointer) return strings;
      const text = user.copyInString(caller, pointer, room.bytes - POINTER_BYTES, "E2BIG");
      // Each string also needs room for its pointer and its final zero.
      room.bytes -= POINTER_BYTES + text.length + 1;
      strings.push(text);
    }
  }

  /** A file in the store, or else a program that the run began with, or else a shipped one. */
  function findProgram(name: string, { process, space }: Caller): Pick<Launch, "program" | "file"> {
    if (name === "proc/self/exe") return { program: process.program, file: space.programFile };
    const file = files.byName.get(name);
    if (!file) {
      const program = files.programNamed(name) ?? options.shippedProgram(name) ?? refuse(process, name);
      return { program, file: files.fileOf(program) };
    }
    if (canBeWritten(file)) fail("ETXTBSY");
    try {
      return {
        program: file.image?.program ?? options.readProgram(name, memory.filePages.contentsOf(file)),
        file,
      };
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      log.note("warning", process.pid, () => ({ message: `execve fails with ENOEXEC: ${error.message}` }));
      return fail("ENOEXEC");
    }
  }

  function canBeWritten(file: File): boolean {
    const regions = spaces.all.flatMap(({ regions }) => regions.all);
    return (
      descriptors.allOpenFiles.some(({ target, writable }) => target === file && writable) ||
      regions.some(({ source, shared, mayBecomeWritable }) => source === file && shared && mayBecomeWritable)
    );
  }

  return {
    /** The kernel makes this call before a new program's first instruction, unless memory has seen to it. */
    "write arguments"(caller) {
      const { pointer, bytes } = caller.space.initialStack;
      user.copyOut(caller, pointer, bytes.subarray(pointer & OFFSET_MASK));
      caller.process.awaitsArguments = false;
      caller.space.argumentPages.clear();
      return undefined;
    },

    execve(caller, pathAddress, argvAddress, environmentAddress) {
      const path = user.copyInPath(caller, pathAddress);
      const room = { bytes: MAX_ARGUMENT_BYTES };
      const argv = copyInStrings(caller, argvAddress, room);
      const environment = copyInStrings(caller, environmentAddress, room);
      // As on Linux, a program always has an argv[0].
      if (argv.length === 0) argv.push(new Uint8Array(0));
      const found = findProgram(normalName(path), caller);
      exec.replaceProgram(caller.process, { ...found, argv, environment });
      return 0;
    },
  };
}

/** A C program expects to find /bin/sh and its like, so it is told why they are missing. */
function refuse({ program }: Process, name: string): never {
  const warning = `execve finds no ${quote(name.replace(/.*\//, ""))}: it can run only the run's own programs and files, and the shipped ones`;
  return fail("ENOENT", program.executable.usesLibrary ? warning : undefined);
}
