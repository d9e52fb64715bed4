import {
  type BigIntStats,
  closeSync,
  fstatSync,
  openSync,
  readSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
} from "node:fs";
import { basename, dirname, join } from "node:path";
import { InputError } from "../../base/input-error.js";
import { byteSize } from "../../base/numbers.js";
import { printable } from "../../base/text.js";
import { errorCode, STDERR, STDOUT, write } from "./terminal.js";

const CAUSES: Readonly<Record<string, string>> = {
  ENOENT: "no such file or folder",
  EISDIR: "it is a folder",
  ENOTDIR: "part of the path is not a folder",
  EEXIST: "a file is in the way",
  EACCES: "permission denied",
  EPERM: "permission denied",
  EROFS: "the file system is read-only",
  ENOSPC: "the disk is full",
  EDQUOT: "the disk quota is used up",
  EFBIG: "the file is too large",
  EIO: "the device has failed",
  EBADF: "it is not open for that",
  ENAMETOOLONG: "the name is too long",
  ELOOP: "its links go round in a circle",
};

export function causeOf(code: string): string {
  return CAUSES[code] ?? code;
}

/** Runs `action`, and turns a refusal by the host into "cannot read x: permission denied". */
export function onFile<T>(verb: string, path: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    const code = errorCode(error);
    if (code === undefined) throw error;
    throw new InputError(`cannot ${verb} ${printable(path)}: ${causeOf(code)}`);
  }
}

const CHUNK_BYTES = 1 << 16;

/** Reads a whole file, pipe or device, but never more than `limit` bytes of it. */
export function readWhole(path: string, limit: number): Uint8Array {
  return onFile("read", path, () => {
    const descriptor = openSync(path, "r");
    try {
      const chunks: Uint8Array[] = [];
      for (let total = 0, expected = fstatSync(descriptor).size; Math.max(total, expected) <= limit; ) {
        const chunk = Buffer.allocUnsafe(Math.max(CHUNK_BYTES, expected - total));
        const count = readSync(descriptor, chunk);
        if (count === 0) return new Uint8Array(Buffer.concat(chunks));
        chunks.push(chunk.subarray(0, count));
        total += count;
      }
      throw new InputError(`${printable(path)} is larger than the limit of ${byteSize(limit)}`);
    } finally {
      closeSync(descriptor);
    }
  });
}

/** On Windows the number that tells files apart has 64 bits, and a plain number would round it. */
function statOf(path: string): BigIntStats | undefined {
  try {
    return statSync(path, { bigint: true });
  } catch {
    return undefined;
  }
}

function isSame(a: BigIntStats | undefined, b: BigIntStats | undefined): boolean {
  return a !== undefined && b !== undefined && a.dev === b.dev && a.ino === b.ino;
}

/** Goes by identity, so a link or another spelling of the path is caught too. */
export function isAmong(path: string, others: readonly string[]): boolean {
  const target = statOf(path);
  return target?.isFile() === true && others.some((other) => isSame(target, statOf(other)));
}

export function refuseToOverwrite(path: string, inputs: readonly string[]): void {
  if (isAmong(path, inputs)) {
    throw new InputError(`refusing to overwrite ${printable(path)}, which is one of this command's inputs`);
  }
}

/** Which of our own outputs the path stands for, if any. */
function standardOutputAt(path: string): number | undefined {
  if (path === "-") return STDOUT;
  return [STDOUT, STDERR].find((each) => isSame(statOf(path), fstatSync(each, { bigint: true })));
}

/** Whether what is written there is added, as to a pipe, and cannot be replaced. */
export function isStream(path: string): boolean {
  return standardOutputAt(path) !== undefined || statOf(path)?.isFile() === false;
}

const unfinished = new Set<string>();
process.on("exit", () => {
  for (const path of unfinished) rmSync(path, { force: true });
});

/** A result that takes its name only once it is whole. `-` is stdout; a pipe or device is written directly. */
export class OutputFile {
  private readonly descriptor: number;
  private readonly draft: { path: string; target: string } | undefined;
  private pending = "";

  constructor(
    private readonly path: string,
    isExecutable = false,
  ) {
    const existing = statOf(path);
    if (isStream(path)) {
      this.descriptor = standardOutputAt(path) ?? onFile("write", path, () => openSync(path, "w"));
      return;
    }
    const target = existing ? realpathSync(path) : path;
    const draftName = `.${basename(target).slice(0, 40)}.${process.pid}-${unfinished.size}.part`;
    const draft = { path: join(dirname(target), draftName), target };
    const keptMode = existing && Number(existing.mode);
    const mode = isExecutable ? 0o777 : keptMode;
    this.descriptor = onFile("write", path, () => openSync(draft.path, "wx", mode));
    this.draft = draft;
    unfinished.add(draft.path);
  }

  write(data: string | Uint8Array): void {
    if (typeof data === "string") this.pending += data;
    if (typeof data !== "string" || this.pending.length >= CHUNK_BYTES) this.flush();
    if (typeof data !== "string") onFile("write", this.path, () => write(this.descriptor, data));
  }

  finish(): void {
    this.flush();
    const { descriptor, draft } = this;
    onFile("write", this.path, () => {
      if (descriptor > STDERR) closeSync(descriptor);
      if (draft) renameSync(draft.path, draft.target);
    });
    if (draft) unfinished.delete(draft.path);
  }

  discard(): void {
    if (this.descriptor > STDERR) closeSync(this.descriptor);
    if (this.draft) rmSync(this.draft.path);
  }

  private flush(): void {
    const text = this.pending;
    this.pending = "";
    onFile("write", this.path, () => write(this.descriptor, text));
  }
}

/** So that a bad path is reported before a long job, and not after it. */
export function checkWritable(path: string): void {
  if (!statOf(path)?.isFIFO()) new OutputFile(path).discard();
}

export function saveFile(path: string, data: string | Uint8Array, { isExecutable = false } = {}): void {
  const file = new OutputFile(path, isExecutable);
  file.write(data);
  file.finish();
}
