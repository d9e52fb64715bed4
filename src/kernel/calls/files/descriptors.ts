/** The calls that close, copy and adjust descriptors. */
import { hasPages, O } from "../../files/open-file.js";
import { PIPE_BYTES } from "../../files/pipe.js";
import { checkFlags, fail } from "../../records/abi.js";
import type { Handlers, Parts } from "../handler.js";

const F = { DUPFD: 0, GETFD: 1, SETFD: 2, GETFL: 3, SETFL: 4, DUPFD_CLOEXEC: 1030, GETPIPE_SZ: 1032 };
const CHANGEABLE_FLAGS = O.APPEND | O.NONBLOCK | O.NOATIME;
const FD_CLOEXEC = 1;
const TIOCGWINSZ = 0x5413;
const FIONREAD = 0x541b;
const SCREEN = { rows: 24, columns: 80 };

export function descriptorCalls({ descriptors, console, user }: Parts): Handlers {
  return {
    close({ process }, number) {
      descriptors.lookUp(process, number);
      descriptors.close(process, number);
      return 0;
    },

    dup({ process }, number) {
      const open = descriptors.lookUp(process, number);
      return descriptors.set(process, descriptors.lowestFree(process), open);
    },

    dup3({ process }, number, copy, flags) {
      checkFlags(flags, O.CLOEXEC);
      if (number === copy) fail("EINVAL");
      if (copy >= process.limitOn("NOFILE")) fail("EBADF");
      return descriptors.set(process, copy, descriptors.lookUp(process, number), flags !== 0);
    },

    fcntl64({ process }, number, command, argument) {
      const entry = descriptors.entry(process, number);
      const { open } = entry;
      switch (command) {
        case F.DUPFD:
        case F.DUPFD_CLOEXEC: {
          if (argument >= process.limitOn("NOFILE")) fail("EINVAL");
          const copy = descriptors.lowestFree(process, argument);
          return descriptors.set(process, copy, open, command === F.DUPFD_CLOEXEC);
        }
        case F.GETFD:
          return entry.closeOnExec ? FD_CLOEXEC : 0;
        case F.SETFD:
          entry.closeOnExec = (argument & FD_CLOEXEC) !== 0;
          return 0;
        case F.GETFL:
          return open.flags;
        case F.SETFL:
          if (argument & O.DIRECT) fail("EINVAL");
          open.flags = (open.flags & ~CHANGEABLE_FLAGS) | (argument & CHANGEABLE_FLAGS);
          return 0;
        case F.GETPIPE_SZ:
          return open.target.kind === "pipe" ? PIPE_BYTES : fail("EBADF");
        default:
          return fail("EINVAL", `fcntl has no command ${command} here, and no locks`);
      }
    },

    /** A C library asks for the window's size to learn whether it is writing to a screen. */
    ioctl(caller, number, request, address) {
      const { target, offset } = descriptors.lookUp(caller.process, number);
      const { interactive, isScreen } = console.terminal;
      const isTerminal = target.kind === "console" && (target.stream === "stdin" ? interactive : isScreen);
      if (request === TIOCGWINSZ && isTerminal)
        user.copyOutWords(caller, address, [SCREEN.rows | (SCREEN.columns << 16), 0]);
      else if (request === FIONREAD && (hasPages(target) || target.kind === "pipe"))
        user.copyOutWords(caller, address, [target.size - offset]);
      else fail("ENOTTY");
      return 0;
    },
  };
}
