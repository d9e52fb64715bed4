/** A reload comes back to the same moment. The address says what is open, and a bookmark says where its run was. */
import { useLayoutEffect, useMemo, useRef } from "preact/hooks";
import * as v from "valibot";
import type { LessonPlace } from "../lessons/lessons.js";
import type { Job } from "../worker/protocol.js";
import { Kept, versioned } from "./kept.js";
import { Count, type Position, PositionSchema } from "./link.js";
import type { Opened } from "./opened.js";
import { fingerprintOf, type Work } from "./work.js";

const BookmarkSchema = v.object({
  /** Of the work. Another tab or a new build may change that before the reload. */
  fingerprint: v.string(),
  position: PositionSchema,
  place: v.optional(v.object({ step: Count, chosen: v.nullish(v.string()), cycle: v.optional(Count) })),
});

type Bookmark = v.InferOutput<typeof BookmarkSchema>;

const lastBookmark = new Kept({
  prefix: "pagewalk.moment",
  format: versioned("bookmark", BookmarkSchema),
  isPerTab: true,
});

/** Gives what the machine is to run, and where its lesson is to be. At first they follow the bookmark, if there is one. */
export function useBookmarked(opened: Opened | undefined, place: LessonPlace) {
  const first = useMemo(() => opened && { opened, place, bookmark: bookmarkIn(opened.work) }, [!opened]);
  const job = useMemo((): Job | undefined => {
    const marked = opened === first?.opened ? first?.bookmark?.position : undefined;
    return opened && { work: opened.work, position: marked ?? opened.position };
  }, [opened?.work, opened?.position]);
  const markedPlace = place === first?.place ? first.bookmark?.place : undefined;
  return { job, place: markedPlace?.step === place.step ? markedPlace : place };
}

function bookmarkIn(work: Work): Bookmark | undefined {
  // A link that is followed in this tab has a moment of its own.
  const [navigation] = performance.getEntriesByType("navigation") as PerformanceNavigationTiming[];
  if (navigation?.type === "navigate") return undefined;
  const bookmark = lastBookmark.get();
  return bookmark?.fingerprint === fingerprintOf(work) ? bookmark : undefined;
}

/** Leaves a bookmark whenever the page goes out of sight, since it may not be told again before it ends. */
export function useLeavingBookmark(
  work: Work | undefined,
  position: Position | undefined,
  place: Bookmark["place"],
): void {
  const leave = useRef<() => void>(undefined);
  leave.current = () => {
    if (work && position) lastBookmark.set({ fingerprint: fingerprintOf(work), position, place });
  };
  useLayoutEffect(() => {
    const listening = new AbortController();
    for (const type of ["visibilitychange", "pagehide"])
      addEventListener(type, () => leave.current?.(), listening);
    return () => listening.abort();
  }, []);
}
