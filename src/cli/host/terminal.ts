import { fstatSync, statSync, writeSync } from "node:fs";
import { isatty } from "node:tty";
import { styleText } from "node:util";
import { PLAIN, type Style } from "../../explain/style.js";

export const STDOUT = 1;
export const STDERR = 2;

/** The reader has gone, as after `| head`. */
export class ClosedPipe extends Error {}

const COLOURED = Object.fromEntries(
  (Object.keys(PLAIN) as (keyof Style)[]).map((name) => [
    name,
    (text: string) => styleText(name, text, { validateStream: false }),
  ]),
) as Style;

export function styleFor(descriptor: number): Style {
  const { NO_COLOR, FORCE_COLOR, TERM } = process.env;
  const wanted = FORCE_COLOR ? FORCE_COLOR !== "0" : isTerminal(descriptor) && TERM !== "dumb";
  return wanted && !NO_COLOR ? COLOURED : PLAIN;
}

/** Loading `isatty` is a tenth of a short run, so what is plainly no terminal is ruled out first. */
export function isTerminal(descriptor: number): boolean {
  if (process.platform === "win32") return isatty(descriptor);
  const stats = fstatSync(descriptor);
  const nullDevice = statSync("/dev/null", { throwIfNoEntry: false });
  return stats.isCharacterDevice() && stats.rdev !== nullDevice?.rdev && isatty(descriptor);
}

export function errorCode(error: unknown): string | undefined {
  return error instanceof Error && "code" in error ? String(error.code) : undefined;
}

/** The errors of stdout and stderr that have been put off. It is undefined while they are thrown at once. */
let putOff: unknown[] | undefined;

/** For a command whose files matter more than its words. It ends by calling `throwIfOutputFailed`. */
export function outliveClosedOutputs(): void {
  putOff = [];
}

export function throwIfOutputFailed(): void {
  if (putOff?.length) throw putOff[0];
}

/** Writes at once, so that stdout and stderr stay in order and a slow reader slows us down. */
export function write(descriptor: number, data: string | Uint8Array): void {
  try {
    writeAll(descriptor, data);
  } catch (error) {
    if (putOff === undefined || descriptor > STDERR) throw error;
    putOff.push(error);
  }
}

function writeAll(descriptor: number, data: string | Uint8Array): void {
  const bytes = typeof data === "string" ? Buffer.from(data) : data;
  // A Windows console shows UTF-8 properly only through Node's own streams, which are synchronous there.
  if (process.platform === "win32" && isatty(descriptor)) {
    (descriptor === STDOUT ? process.stdout : process.stderr).write(bytes);
    return;
  }
  for (let done = 0; done < bytes.length; ) {
    try {
      done += writeSync(descriptor, bytes, done);
    } catch (error) {
      if (errorCode(error) === "EPIPE") throw new ClosedPipe();
      if (errorCode(error) !== "EAGAIN") throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
    }
  }
}

export function print(text: string): void {
  write(STDOUT, `${text}\n`);
}

export function printError(text: string): void {
  write(STDERR, `${text}\n`);
}

export function warn(text: string): void {
  printError(`${styleFor(STDERR).yellow("warning:")} ${text}`);
}
