import type { OutputStream } from "../../hardware/terminal.js";
import type { PageSource } from "../spaces/page-source.js";
import type { Pipe } from "./pipe.js";
import type { ProcFile } from "./proc.js";

// biome-ignore format: the flags of `openat`
export const O = {
  ACCESS_MODE: 3, RDONLY: 0, WRONLY: 1, RDWR: 2, CREAT: 0x40, EXCL: 0x80, NOCTTY: 0x100, TRUNC: 0x200, APPEND: 0x400,
  NONBLOCK: 0x800, DSYNC: 0x1000, DIRECT: 0x4000, DIRECTORY: 0x10000, NOATIME: 0x40000, CLOEXEC: 0x80000,
  PATH: 0x200000, TMPFILE: 0x400000,
};

export const DEVICES = ["null", "zero", "random", "urandom"] as const;

export type FileTarget =
  | PageSource
  | Pipe
  | ProcFile
  | { readonly kind: "console"; readonly stream: "stdin" | OutputStream }
  | { readonly kind: "device"; readonly name: (typeof DEVICES)[number] }
  | { readonly kind: "folder"; readonly name: string };

export function hasPages(target: FileTarget | undefined): target is PageSource {
  return target?.kind === "file" || target?.kind === "shared";
}

/** What one `openat` made. After `dup` or `fork` several descriptors share it, and so share its offset. */
export class OpenFile {
  offset = 0;
  /** How many descriptors, and system calls in progress, refer to this open file. */
  references = 0;

  constructor(
    readonly target: FileTarget,
    public flags: number,
  ) {}

  get readable(): boolean {
    return !(this.flags & O.PATH) && [O.RDONLY, O.RDWR].includes(this.flags & O.ACCESS_MODE);
  }

  get writable(): boolean {
    return !(this.flags & O.PATH) && [O.WRONLY, O.RDWR].includes(this.flags & O.ACCESS_MODE);
  }
}
