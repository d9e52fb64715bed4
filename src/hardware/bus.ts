import type { Walk } from "./mmu/walk.js";
import type { Activity } from "./timing.js";

export type AccessKind = "fetch" | "load" | "store";

/** The way to memory. It says only how long each trip takes: the bytes always come from RAM. */
export interface Bus {
  /** `usual` includes one trip to memory. `flags` are those of the entry that translated the address. */
  timeAccess(usual: Activity, kind: AccessKind, physical: number, size: number, flags: number): Activity;
  /** The same for a walk's read or write of the entry at that address. */
  timeEntry(usual: Activity, kind: AccessKind, physical: number, walk: Walk): Activity;
  /** Something other than the CPU's own stores has changed the frame. */
  noteOverwrite(frame: number): void;
}

/** The default machine's, on which every trip costs the same. `caches/` has the other. */
export const DIRECT_BUS: Bus = Object.freeze({
  timeAccess: (usual) => usual,
  timeEntry: (usual) => usual,
  noteOverwrite: () => {},
} satisfies Bus);
