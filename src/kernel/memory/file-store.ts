import { PAGE_SIZE, pagesFor } from "../../base/page.js";
import { utf8 } from "../../base/text.js";
import type { Disk } from "../../hardware/disk.js";
import { fail } from "../records/abi.js";
import type { Program } from "../records/options.js";
import { File } from "./page-source.js";
import { FIRST_FILE_BLOCK } from "./swap.js";

export const MAX_FILES = 4096;
const MAX_NAME_BYTES = 255;

/** The file store has one root, which is also the working folder. `..` stops there, as it does on Unix. */
export function normalName(path: string): string {
  const parts: string[] = [];
  for (const part of path.split("/")) {
    if (part === "..") parts.pop();
    else if (part !== "" && part !== ".") parts.push(part);
  }
  return parts.join("/");
}

/** The files that guests can open. A folder is only the start of its files' names. */
export class FileStore {
  readonly byName = new Map<string, File>();
  /** The executables that came from the host or are shipped. They can be run and read, but not changed. */
  readonly programs = new Map<Program, File>();
  private pagesUsed = 0;
  private nextBlock = FIRST_FILE_BLOCK;

  constructor(
    private readonly disk: Disk,
    private readonly capacity: number,
  ) {}

  get all(): File[] {
    const files = [...this.byName.values(), ...this.programs.values()];
    return files.flatMap((file) => (file.image ? [file, file.image.partialPages] : [file]));
  }

  newBlock(): number {
    return this.nextBlock++;
  }

  create(name: string): File {
    if (name.split("/").some((part) => utf8(part).length > MAX_NAME_BYTES)) fail("ENAMETOOLONG");
    if (name === "") fail("EISDIR");
    for (const other of this.byName.keys()) {
      if (other.startsWith(`${name}/`)) fail("EISDIR");
      if (name.startsWith(`${other}/`)) fail("ENOTDIR");
    }
    if (this.byName.size >= MAX_FILES) fail("ENOSPC");
    const file = new File(name);
    this.byName.set(name, file);
    return file;
  }

  /** The largest size that the file can have. Holes count, so a store to a mapped page never lacks room. */
  roomFor(file: File): number {
    return (this.capacity - this.pagesUsed + file.pages) * PAGE_SIZE;
  }

  resize(file: File, size: number): void {
    if (size > this.roomFor(file)) fail("ENOSPC");
    this.pagesUsed += pagesFor(size) - file.pages;
    file.size = size;
  }

  /** Puts the bytes on the disk, as pages from `first` on. */
  preload(file: File, bytes: Uint8Array, first = 0): void {
    for (let offset = 0; offset < bytes.length; offset += PAGE_SIZE) {
      const block = this.newBlock();
      this.disk.store(block, bytes.subarray(offset, offset + PAGE_SIZE));
      file.blocks.set(first + offset / PAGE_SIZE, block);
    }
  }

  programNamed(name: string): Program | undefined {
    return [...this.programs.keys()].find((program) => program.name === name);
  }

  /** One file for each program, so that processes which run the same one share its frames. */
  fileOf(program: Program): File {
    let file = this.programs.get(program);
    if (!file) {
      file = new File(program.name);
      file.size = program.elf.length;
      this.preload(file, program.elf);
      this.programs.set(program, file);
    }
    return file;
  }
}
