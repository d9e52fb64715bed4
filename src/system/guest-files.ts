import type { File } from "../kernel/files/file.js";
import { contentsOf } from "../kernel/files/page-cache.js";
import type { Kernel } from "../kernel/kernel.js";
import { isDirty } from "../kernel/memory/mappings.js";
import type { System } from "./system.js";

/** A store through a mapping shows only in a D bit until its page is written. */
export function isChanged(kernel: Kernel, file: File): boolean {
  return file.changed || [...file.frames.values()].some((frame) => isDirty(kernel, frame));
}

/** The files that the run has created or changed, as they stand now. */
export function changedFiles({ kernel }: System): Map<string, Uint8Array> {
  const changed = [...kernel.files.byName.values()].filter((file) => isChanged(kernel, file));
  return new Map(changed.map((file) => [file.name, contentsOf(kernel, file)]));
}
