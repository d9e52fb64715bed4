/** Address spaces, their regions and their bytes. Each is asked for by the pid of a process that runs in it. */
import { Intervals } from "../../base/intervals.js";
import type { ProcessState } from "../../kernel/process/process.js";
import { peekPage } from "../../kernel/spaces/peek.js";
import type { Region } from "../../kernel/spaces/regions.js";
import type { System } from "../system.js";

export interface SpaceView {
  /** The pid to ask for it by. */
  readonly pid: number;
  /** The process that it was made for. That is another only after `vfork`. */
  readonly madeFor: number;
  /** These two are of the thread that ran in it last. */
  readonly program: string;
  readonly state: ProcessState;
  /** What CR3 holds while it runs. */
  readonly root: number;
  /** The tag that its entries have in the TLB, if it can have any there. */
  readonly tag: number | undefined;
}

/** A region, counted in pages. */
export type RegionPages = Pick<Region, "first" | "end" | "name" | "pagesPerEntry">;

export function hasSpace({ kernel }: System, pid: number): boolean {
  return kernel.spaces.has(pid);
}

export function spaceOf({ kernel }: System, pid: number): SpaceView {
  const space = kernel.spaces.of({ pid });
  const { record, state } = space.process;
  const tag = kernel.tlb.tagOf(space);
  return { pid, madeFor: space.pid, program: record.program, state, root: space.root, tag };
}

/** Each once, even if several processes run in it. */
export function allSpaces(system: System): SpaceView[] {
  const views = new Map<object, SpaceView>();
  for (const [pid, space] of system.kernel.spaces) {
    if (!views.has(space)) views.set(space, spaceOf(system, pid));
  }
  return [...views.values()];
}

/** Whose tables CR3 points at, or 0. That process may be asleep. */
export function loadedPid({ kernel }: System): number {
  return kernel.tlb.loaded?.pid ?? 0;
}

/** A process that has exited has none. */
export function regionsOf({ kernel }: System, pid: number): Intervals<RegionPages> {
  const regions = new Intervals<RegionPages>();
  for (const { first, end, name, pagesPerEntry } of kernel.spaces.get(pid)?.regions.all ?? [])
    regions.all.push({ first, end, name, pagesPerEntry });
  return regions;
}

/** A copy of what the process would read in the page, wherever that is now. Undefined if the page is in no region. */
export function bytesOfPage({ machine, kernel }: System, pid: number, page: number): Uint8Array | undefined {
  return peekPage(machine, kernel.memory.views, kernel.spaces.of({ pid }), page)?.slice();
}
