/**
 * `read` and `write`. Each piece passes through a buffer of the kernel's, so the file's page and the
 * user's are never needed at the same time, and a call of any size runs in the fewest frames.
 */
import type { Descriptors } from "../lifecycle/descriptors.js";
import type { Scheduler } from "../process/scheduler.js";
import { fail } from "../records/abi.js";
import type { ConsoleCalls } from "./console-calls.js";
import type { FilePages } from "./file-pages.js";
import type { Handlers } from "./handler.js";
import { inSteps, restOfPage, type UserMemory } from "./user-memory.js";

/** A piece ends where the file's page or the buffer's does. */
const pieceAt = (offset: number, address: number) => Math.min(restOfPage(offset), restOfPage(address));

export function fileCalls(
  descriptors: Descriptors,
  pages: FilePages,
  console: ConsoleCalls,
  scheduler: Scheduler,
  user: UserMemory,
): Handlers {
  return {
    read(caller, number, address, count) {
      const { process, call } = caller;
      const open = descriptors.lookUp(process, number);
      call.countsBytes = true;
      if (open.kind === "stdin") return console.read(caller, address, count);
      if (open.kind !== "file" || !open.readable) fail("EBADF");
      scheduler.lock(process, open.file);
      return inSteps(caller, count, (done) => {
        const { file, offset } = open;
        const size = Math.min(pieceAt(offset, address + done), count - done, file.size - offset);
        if (size <= 0) return 0;
        const bytes = call.once(() => pages.read(process, file, offset, size));
        user.copyOut(caller, address + done, bytes);
        open.offset += size;
        return size;
      });
    },

    write(caller, number, address, count) {
      const open = descriptors.lookUp(caller.process, number);
      caller.call.countsBytes = true;
      if (open.kind === "stdout" || open.kind === "stderr")
        return console.write(caller, open.kind, address, count);
      if (open.kind !== "file" || !open.writable) fail("EBADF");
      scheduler.lock(caller.process, open.file);
      return inSteps(caller, count, (done) => {
        const offset = open.append ? open.file.size : open.offset;
        const size = Math.min(pieceAt(offset, address + done), count - done);
        pages.write(caller.process, open.file, offset, user.copyIn(caller, address + done, size));
        open.offset = offset + size;
        return size;
      });
    },
  };
}
