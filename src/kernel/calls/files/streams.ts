/** Reading and writing what has no offset: the console and pipes. */
import type { Console } from "../../../hardware/terminal.js";
import { O, type OpenFile } from "../../files/open-file.js";
import { ATOMIC_PIPE_BYTES, PIPE_BYTES, type Pipe } from "../../files/pipe.js";
import { SWITCH_AWAY } from "../../process/scheduler.js";
import { fail, SIGNALS } from "../../records/abi.js";
import { regionAllowing } from "../../spaces/access-check.js";
import type { Parts } from "../handler.js";
import { type Caller, inSteps } from "../user-memory.js";
import type { Buffers } from "./buffers.js";

/** A read may always return less than was asked for. */
const MAX_READ_BYTES = 2 ** 20;

export function takeInput(console: Console, { call }: Caller, limit: number, oneLine: boolean): Uint8Array {
  // The trap's cycles pass first. Then the run goes the same way whether the input is there yet or not.
  const isFirstAttempt = call.nextStep === call.steps.length;
  call.once(() => true);
  if (isFirstAttempt) throw SWITCH_AWAY;
  return call.once(() => {
    const bytes = console.take(Math.min(limit, MAX_READ_BYTES), oneLine);
    if (!bytes) throw SWITCH_AWAY;
    return Object.freeze({ bytes });
  }).bytes;
}

/** What has been taken cannot be put back, so a bad buffer is refused first. */
function checkBuffer({ space }: Caller, buffers: Buffers): void {
  if (buffers.total > 0 && !regionAllowing(space, buffers.pieceAt(0).address, "write")) fail("EFAULT");
}

export function streams({ console, scheduler, signals, user }: Parts) {
  function waitFor({ process }: Caller, { target, flags }: OpenFile): never {
    return flags & O.NONBLOCK ? fail("EAGAIN") : signals.sleep(process, target, "pipe", true);
  }

  function takeFromPipe(caller: Caller, open: OpenFile, pipe: Pipe, buffers: Buffers): Uint8Array {
    return caller.call.once(() => {
      if (buffers.total > 0 && pipe.size === 0 && pipe.writers > 0) waitFor(caller, open);
      if (pipe.size > 0) checkBuffer(caller, buffers);
      scheduler.wakeAll(pipe);
      return Object.freeze({ bytes: pipe.take(buffers.total) });
    }).bytes;
  }

  return {
    read(caller: Caller, open: OpenFile, buffers: Buffers): number {
      const { target } = open;
      const { total } = buffers;
      if (target.kind === "console") checkBuffer(caller, buffers);
      const bytes =
        target.kind === "pipe"
          ? takeFromPipe(caller, open, target, buffers)
          : takeInput(console, caller, total, false);
      return inSteps(caller, bytes.length, (done) => {
        const { address, size } = buffers.pieceAt(done);
        user.copyOut(caller, address, bytes.subarray(done, done + size));
        return Math.min(size, bytes.length - done);
      });
    },

    writeToPipe(caller: Caller, open: OpenFile, pipe: Pipe, buffers: Buffers): number {
      return inSteps(caller, buffers.total, (done) => {
        const bytes = new Uint8Array(Math.min(ATOMIC_PIPE_BYTES, buffers.total - done));
        for (let filled = 0; filled < bytes.length; ) {
          const { address, size } = buffers.pieceAt(done + filled);
          bytes.set(user.copyIn(caller, address, Math.min(size, bytes.length - filled)), filled);
          filled += size;
        }
        if (pipe.readers === 0) {
          const reason = "it wrote to a pipe that nobody can read";
          signals.sendToThread(caller.process, {
            signal: SIGNALS.SIGPIPE,
            code: 0,
            fields: [caller.process.pid, 0],
            reason,
          });
          fail("EPIPE");
        }
        if (pipe.size + bytes.length > PIPE_BYTES) waitFor(caller, open);
        pipe.put(bytes);
        scheduler.wakeAll(pipe);
        return bytes.length;
      });
    },
  };
}
