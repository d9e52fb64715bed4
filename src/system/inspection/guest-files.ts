import type { Kernel } from "../../kernel/kernel.js";
import type { File } from "../../kernel/spaces/page-source.js";
import type { System } from "../system.js";

/** A store through a mapping shows only in a D bit until its page is written. */
export function isChanged(kernel: Kernel, file: File): boolean {
  return file.changed || kernel.memory.filePages.hasDirtyPages(file);
}

/** The files that the run has created or changed, as they stand now. */
export function changedFiles({ kernel }: System): Map<string, Uint8Array> {
  const changed = [...kernel.files.byName].filter(([, file]) => isChanged(kernel, file));
  return new Map(changed.map(([name, file]) => [name, kernel.memory.filePages.contentsOf(file)]));
}
