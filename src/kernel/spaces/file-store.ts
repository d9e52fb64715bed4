import { PAGE_SIZE, pagesFor } from "../../base/page.js";
import { utf8 } from "../../base/text.js";
import type { Disk } from "../../hardware/disk.js";
import { fail } from "../records/abi.js";
import type { Program } from "../records/options.js";
import { File, type PageSource, SharedMemory } from "./page-source.js";

/** Swap slots are the disk's blocks from 1 up. Files' blocks start here. */
const FIRST_FILE_BLOCK = 2 ** 31;

/** The slot that a disk block is, unless it is a file's. */
export function slotAt(block: number): number | null {
  return block < FIRST_FILE_BLOCK ? block : null;
}

export const MAX_FILES = 4096;
const MAX_NAME_BYTES = 255;

/** The limit is on each name between the slashes. */
export function checkLengthOfNames(path: string): void {
  if (path.split("/").some((name) => utf8(name).length > MAX_NAME_BYTES)) fail("ENAMETOOLONG");
}

/** The file store has one root, which is also the working folder. `..` stops there, as it does on Unix. */
export function normalName(path: string): string {
  const parts: string[] = [];
  for (const part of path.split("/")) {
    if (part === "..") parts.pop();
    else if (part !== "" && part !== ".") parts.push(part);
  }
  return parts.join("/");
}

/** The names that guests can open. A folder is only the start of its files' names, and need not be made first. */
export class FileStore {
  readonly byName = new Map<string, File>();
  /** What `shm_open` has made, under `dev/shm/`, and what `shmget` has, under names that no path can spell. */
  readonly sharedByName = new Map<string, SharedMemory>();
  readonly folders = new Set(["", "tmp", "dev", "dev/shm", "proc"]);
  /** The executables that came from the host or are shipped. They can be run and read, but not changed. */
  readonly programs = new Map<Program, File>();
  /** Files with no name that are never freed, since a process may be running their code. */
  private readonly kept: File[] = [];
  private pagesUsed = 0;
  private nextBlock = FIRST_FILE_BLOCK;
  private inodes = 1;

  constructor(
    private readonly disk: Disk,
    private readonly capacity: number,
  ) {}

  get all(): File[] {
    const files = [...this.byName.values(), ...this.programs.values(), ...this.kept];
    return files.flatMap((file) => (file.image ? [file, file.image.partialPages] : [file]));
  }

  find(name: string): PageSource | undefined {
    return this.byName.get(name) ?? this.sharedByName.get(name);
  }

  /** The files and folders directly in it. */
  namesIn(folder: string): string[] {
    const start = folder && `${folder}/`;
    const inside = [...this.byName.keys(), ...this.sharedByName.keys(), ...this.folders].filter((name) =>
      name.startsWith(start),
    );
    return [...new Set(inside.map((name) => name.slice(start.length).split("/")[0] ?? ""))].filter(Boolean);
  }

  isFolder(name: string): boolean {
    return !this.find(name) && (this.folders.has(name) || this.namesIn(name).length > 0);
  }

  newBlock(): number {
    return this.nextBlock++;
  }

  static isInMemory(name: string): boolean {
    return name.startsWith("dev/shm/");
  }

  create(name: string): PageSource {
    return this.link(name, FileStore.isInMemory(name) ? new SharedMemory(name) : new File(name));
  }

  /** Gives the file a name, or one more. */
  link<Source extends PageSource>(name: string, source: Source): Source {
    checkLengthOfNames(name);
    if (name === "" || [...this.byName.keys()].some((other) => other.startsWith(`${name}/`))) fail("EISDIR");
    for (const other of this.byName.keys()) if (name.startsWith(`${other}/`)) fail("ENOTDIR");
    if (this.byName.size + this.sharedByName.size >= MAX_FILES) fail("ENOSPC");
    if (source.kind === "file") this.byName.set(name, source);
    else this.sharedByName.set(name, source);
    source.inode ||= ++this.inodes;
    source.references++;
    return source;
  }

  /** The caller then asks the page cache to free the file, if that was its last use. */
  unlink(name: string, source: PageSource): void {
    (source.kind === "file" ? this.byName : this.sharedByName).delete(name);
    if (source.kind === "file" && source.image) this.kept.push(source);
    else source.references--;
  }

  /** The largest size that the file can have. Holes count, so a store to a mapped page never lacks room. */
  roomFor(source: PageSource): number {
    return source.kind === "shared" ? 2 ** 40 : (this.capacity - this.pagesUsed + source.pages) * PAGE_SIZE;
  }

  resize(source: PageSource, size: number): void {
    if (size > this.roomFor(source)) fail("ENOSPC");
    if (source.kind === "file") this.pagesUsed += pagesFor(size) - source.pages;
    source.size = size;
  }

  /** Zeroes the last block from the end of the file on. */
  zeroTail({ size, pages, blocks }: PageSource): void {
    const used = size % PAGE_SIZE;
    const block = blocks.get(pages - 1);
    if (used > 0 && block) this.disk.store(block, this.disk.contents(block).subarray(0, used));
  }

  /** A file of the kernel's own, with no name that a guest can open. It is never freed. */
  static permanent(name: string, size: number): File {
    return Object.assign(new File(name), { size, references: 1 });
  }

  /** The same file each time. */
  builtIn(name: string, bytes: Uint8Array): File {
    const known = this.kept.find((file) => file.name === name && !file.image);
    if (known) return known;
    const file = FileStore.permanent(name, PAGE_SIZE);
    this.kept.push(file);
    this.preload(file, bytes);
    return file;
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
      file = FileStore.permanent(program.name, program.elf.length);
      this.preload(file, program.elf);
      this.programs.set(program, file);
    }
    return file;
  }
}
