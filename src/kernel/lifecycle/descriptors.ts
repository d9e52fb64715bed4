import type { File } from "../memory/page-source.js";
import type { Process } from "../process/process.js";
import { fail } from "../records/abi.js";

/** What a descriptor refers to. After a fork, parent and child share it, and so share its offset. */
export type OpenFile = { readonly kind: "stdin" | "stdout" | "stderr" } | RegularFile;
type RegularFile = { kind: "file"; file: File; offset: number } & Record<Right, boolean>;
type Right = "readable" | "writable" | "append";

/** The open files of each living process, by descriptor. */
export class Descriptors extends Map<Process, (OpenFile | undefined)[]> {
  of(process: Process): (OpenFile | undefined)[] {
    return this.get(process) ?? [];
  }

  lookUp(process: Process, descriptor: number): OpenFile {
    return this.of(process)[descriptor] ?? fail("EBADF");
  }
}
