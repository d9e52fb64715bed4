/** Has the pager given back all that it took? */
import { counted, grouped } from "../../base/numbers.js";
import { callerOf, copyName, Mistake, versionName } from "./mistake.js";
import type { Pool } from "./pool.js";
import type { FrameOrSlot } from "./records.js";

/** It is the nearest to the cause. */
function takenFirst(places: readonly FrameOrSlot[]): FrameOrSlot | undefined {
  return places.toSorted((a, b) => (a.takenBy?.order ?? 0) - (b.takenBy?.order ?? 0))[0];
}

function describe(first: FrameOrSlot): string {
  const { takenBy, version } = first;
  const held =
    version.origin === "junk" ? "Nothing was ever put in it" : `It last held ${versionName(version)}`;
  return `${callerOf(takenBy)} took ${copyName(first)} at cycle ${grouped(takenBy?.cycle ?? 0)}. ${held}.`;
}

/** For the end of the run. `missingUnmap` is that callback's name, if the pager has none. */
export function leakIn(pool: Pool, missingUnmap: string | undefined): Mistake | undefined {
  const taken = pool.allTaken();
  const first = takenFirst(taken);
  if (!first) return undefined;
  const advice = missingUnmap
    ? `The pager has no ${missingUnmap}, so it never hears that a page has gone.`
    : `A machine that ran for longer would run out. Follow what the pager does when such a page goes, or moves.`;
  const { oddCopy } = first;
  return new Mistake(
    "leak",
    (oddCopy?.call ?? first.takenBy)?.at,
    undefined,
    [
      ...(oddCopy ? [oddCopy.sentence] : []),
      `Every process has ended, but ${counted(taken.length, first.kind)} ${taken.length === 1 ? "is" : "are"} still taken.`,
      describe(first),
      advice,
    ],
    first.history.inWords(copyName(first)),
  );
}

/** Swap is full. That is the pager's doing if most of it holds nothing that any page needs. */
export function leakThatFilled(slots: Pool): Mistake | undefined {
  const useless = slots
    .allTaken()
    .filter(({ version }) => version.neededBy.size === 0 || version.copies.size > 2);
  const first = takenFirst(useless);
  if (!first || useless.length <= slots.count / 2) return undefined;
  return new Mistake(
    "leak",
    first.takenBy?.at,
    undefined,
    [
      `All ${counted(slots.count, "swap slot")} are taken, and ${grouped(useless.length)} of them hold nothing that is needed.`,
      describe(first),
    ],
    first.history.inWords(copyName(first)),
  );
}
