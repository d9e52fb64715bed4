/** Which files are a submission's own. Its compiler and its imports may read no others. */
import { type Dirent, existsSync, readdirSync, realpathSync, statSync } from "node:fs";
import { basename, dirname, join, resolve, sep } from "node:path";
import { InputError } from "../../base/input-error.js";
import { printable } from "../../base/text.js";
import { isAmong, onFile } from "../host/files.js";

/** A pager may lie in a home folder, with much else under it. The rest is not searched. */
const MAX_ENTRIES = 20_000;
/** They can be huge, and never hold a pager's headers. */
const SKIPPED_FOLDERS = [".git", "node_modules", ".zig-cache"];

export class Confinement {
  private readonly isFolder: boolean;
  /** Where it really is. A lone file's own name is not followed, since it may be a link to someone else's. */
  private readonly real: string;

  /** `root` is a folder, or a lone file. The C compiler is not shown the `hidden` files, even inside it. */
  constructor(
    private readonly root: string,
    private readonly hidden: readonly string[] = [],
  ) {
    this.isFolder = onFile("read", root, () => statSync(root).isDirectory());
    this.real = this.isFolder ? realpathSync(root) : join(realpathSync(dirname(root)), basename(root));
  }

  /** Whether the path leads, through any links, to a plain file inside. */
  has(path: string): boolean {
    try {
      const real = realpathSync(path);
      const isInside = this.isFolder ? real.startsWith(join(this.real, sep)) : real === this.real;
      return isInside && statSync(real).isFile();
    } catch {
      return false;
    }
  }

  checkMain(path: string): void {
    if (existsSync(path) && !this.has(path))
      throw new InputError(`${printable(path)} is not a plain file of the submission's own`);
  }

  /** The files of a folder, by their absolute paths. A link to a folder is not followed. */
  files(): string[] {
    const files: string[] = [];
    const folders = this.isFolder ? [resolve(this.root)] : [];
    let count = 0;
    // The list grows as folders are found, so the deepest come last.
    for (const folder of folders) {
      for (const entry of entriesOf(folder)) {
        const path = join(folder, entry.name);
        count++;
        if (count > MAX_ENTRIES) return files;
        if (entry.isDirectory() && !SKIPPED_FOLDERS.includes(entry.name)) folders.push(path);
        else if (this.has(path) && !isAmong(path, this.hidden)) files.push(path);
      }
    }
    return files;
  }
}

function entriesOf(folder: string): Dirent[] {
  try {
    return readdirSync(folder, { withFileTypes: true });
  } catch {
    // The compiler could not read it either.
    return [];
  }
}
