/** Which frames user code can reach under more than one root. */
import { InputError } from "../../base/input-error.js";
import { grouped } from "../../base/numbers.js";
import { WRITABLE } from "../../hardware/mmu/entry.js";
import type { Space } from "./space.js";
import { MAX_RUNS, type Tree } from "./tree.js";
import { framesOf, isUserPage, type Place, visitFolded } from "./visit.js";

/** A run of user pages, under one of the roots. */
export interface UserMapping {
  readonly space: Space;
  readonly place: Place;
}

/** Frames that run on, and all have the same mappings. */
export interface SharedFrames {
  readonly frame: number;
  readonly count: number;
  readonly mappings: readonly UserMapping[];
}

export const isWritable = ({ place }: UserMapping): boolean => (place.flags & WRITABLE) !== 0;

/** The first page through which the mapping reaches that frame. */
export function pageOfFrame({ place }: UserMapping, frame: number): number {
  return place.page + (frame - place.run.frame);
}

const startOf = ({ place }: UserMapping): number => place.run.frame;
const endOf = ({ place }: UserMapping): number => place.run.frame + framesOf(place);

/** It counts runs of pages, and not pages. */
const MAX_USER_MAPPINGS = 500_000;

export function userMappings(trees: readonly Tree[], visit: typeof visitFolded = visitFolded): UserMapping[] {
  const mappings: UserMapping[] = [];
  for (const tree of trees) {
    visit(tree, (place) => {
      if (isUserPage(place)) mappings.push({ space: tree.space, place });
      if (mappings.length > MAX_USER_MAPPINGS) throw tooManyMappings(MAX_USER_MAPPINGS);
    });
  }
  return mappings;
}

export function tooManyMappings(limit: number): InputError {
  return new InputError(
    `these roots have more mappings of user frames to compare than the limit of ${grouped(limit)}`,
  );
}

/** Goes up through physical memory, from each place where a mapping starts or ends to the next. */
export function findShared(mappings: readonly UserMapping[], spaces: readonly Space[]): SharedFrames[] {
  const waiting = mappings.toSorted((a, b) => startOf(b) - startOf(a));
  const edges = new Float64Array(new Set(mappings.flatMap((each) => [startOf(each), endOf(each)]))).sort();
  const inOrderOfRoots = (a: UserMapping, b: UserMapping): number =>
    spaces.indexOf(a.space) - spaces.indexOf(b.space) || a.place.page - b.place.page;
  const shared: SharedFrames[] = [];
  let covering: UserMapping[] = [];
  let work = 0;
  for (const [index, frame] of edges.entries()) {
    covering = covering.filter((each) => endOf(each) > frame);
    for (let next = waiting.at(-1); next && startOf(next) === frame; next = waiting.at(-1)) {
      covering.push(next);
      waiting.pop();
    }
    work += covering.length;
    if (work > MAX_RUNS) throw tooManyMappings(MAX_RUNS);
    if (covering.every(({ space }) => space === covering[0]?.space)) continue;
    const count = (edges[index + 1] as number) - frame;
    shared.push({ frame, count, mappings: covering.toSorted(inOrderOfRoots) });
  }
  return shared;
}

/** The roots that may write the frames, through any of their mappings. */
export function writersOf({ mappings }: SharedFrames): Set<Space> {
  return new Set(mappings.filter(isWritable).map(({ space }) => space));
}

/** A mapping under a root that may only read the frames, if there is one. */
export function readOnlyMapping(frames: SharedFrames): UserMapping | undefined {
  const writers = writersOf(frames);
  return frames.mappings.find(({ space }) => !writers.has(space));
}
