/** The machine's files, as they stand now. */
import type { Kernel } from "../../kernel/kernel.js";
import type { File } from "../../kernel/spaces/page-source.js";
import type { System } from "../system.js";

export interface FileView {
  readonly name: string;
  readonly size: number;
  /** Whether the run has created or altered it. */
  readonly changed: boolean;
}

export function firstFiles({ kernel }: System, count: number): FileView[] {
  const files = [...kernel.files.byName.values()].slice(0, count);
  return files.map((file) => ({ name: file.name, size: file.size, changed: isChanged(kernel, file) }));
}

export function bytesOfFile({ kernel }: System, name: string): Uint8Array | undefined {
  const file = kernel.files.byName.get(name);
  return file && kernel.memory.filePages.contentsOf(file);
}

/** The files that the run has created or changed. */
export function changedFiles({ kernel }: System): Map<string, Uint8Array> {
  const changed = [...kernel.files.byName].filter(([, file]) => isChanged(kernel, file));
  return new Map(changed.map(([name, file]) => [name, kernel.memory.filePages.contentsOf(file)]));
}

/** A store through a mapping shows only in a D bit until its page is written. */
function isChanged(kernel: Kernel, file: File): boolean {
  return file.changed || kernel.memory.filePages.hasDirtyPages(file);
}
