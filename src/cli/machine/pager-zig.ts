/** Runs zig for a pager, without blocking, and within limits that do not depend on how busy the machine is. */
import { spawn } from "node:child_process";
import { availableParallelism } from "node:os";
import { stripVTControlCharacters } from "node:util";

/** Of CPU time, for each process that zig starts. */
export const MAX_BUILD_SECONDS = 300;
/** The last resort: for a compiler that waits for ever, and for Windows, which has no `ulimit`. */
const MAX_WAIT_MS = 60 * 60 * 1000;
/** zig has a thread for each core, and each has a large stack. */
const MAX_KIB = (2048 + 64 * availableParallelism()) * 1024;
const LONGEST_OUTPUT = 2 ** 16;

/** The script is always this text. A file's name reaches zig as an argument, so it is only ever a name. */
const WITH_LIMITS = `{ ulimit -c 0; ulimit -t ${MAX_BUILD_SECONDS}; ulimit -d ${MAX_KIB}; } 2>/dev/null; exec zig "$@"`;

export interface ZigOutcome {
  readonly hasFailed: boolean;
  /** The start of what it printed. */
  readonly output: string;
}

export function runZig(args: readonly string[]): Promise<ZigOutcome> {
  const [program, ...words] = process.platform === "win32" ? ["zig"] : ["/bin/sh", "-c", WITH_LIMITS, "zig"];
  const zig = spawn(program as string, [...words, ...args], { stdio: ["ignore", "pipe", "pipe"] });
  const timer = setTimeout(() => zig.kill("SIGKILL"), MAX_WAIT_MS);
  let output = "";
  for (const stream of [zig.stdout, zig.stderr]) {
    stream?.setEncoding("utf8").on("data", (text: string) => {
      if (output.length <= LONGEST_OUTPUT) output += text;
    });
  }
  return new Promise((resolve) => {
    const finish = (hasFailed: boolean, text: string): void => {
      clearTimeout(timer);
      const kept = text.length > LONGEST_OUTPUT ? `${text.slice(0, LONGEST_OUTPUT)}…\n` : text;
      resolve({ hasFailed, output: stripVTControlCharacters(kept) });
    };
    zig.on("error", ({ message }) => finish(true, message));
    zig.on("close", (status) => finish(status !== 0, output));
  });
}
