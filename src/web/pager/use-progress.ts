/** Which stages the pager has passed. Only that is kept of a check: a finding is of no use without its run. */
import { useLayoutEffect, useMemo } from "preact/hooks";
import * as v from "valibot";
import { hashOf } from "../work/hash.js";
import { Kept, versioned } from "../work/kept.js";
import { useKept } from "../work/use-kept.js";
import type { Check } from "./use-check.js";

const PassesSchema = v.object({
  /** A hash of the pager that was checked. */
  pager: v.string(),
  /** For each stage that passed, from 1 on, its count against the par. */
  stages: v.array(v.object({ count: v.optional(v.number()) })),
});

export type Pass = v.InferOutput<typeof PassesSchema>["stages"][number];

const keptPasses = new Kept({
  prefix: "pagewalk.passes",
  format: versioned("passes", PassesSchema),
  subject: () => "the stages that you have passed",
});

export interface Progress {
  /** This tab's check, unless the kept one is of the present pager and this is not. */
  readonly check: Check | undefined;
  readonly passes: readonly Pass[];
  /** Whether the pager is still as it was checked. */
  readonly isUpToDate: boolean;
}

export function useProgress(check: Check | undefined, text: string): Progress {
  const kept = useKept(() => keptPasses.get());
  const hash = useMemo(() => hashOf(text), [text]);

  // A check that was cut short says nothing of the later stages, so the last whole one stays.
  useLayoutEffect(() => {
    if (check?.state === "done" && !check.problem)
      keptPasses.set({ pager: hashOf(check.text), stages: passesIn(check) });
  }, [check]);

  const isKeptUpToDate = kept?.pager === hash;
  const isOutdone = check?.state !== "running" && check?.text !== text && isKeptUpToDate;
  if (check && !isOutdone) return { check, passes: passesIn(check), isUpToDate: check.text === text };
  return { check: undefined, passes: kept?.stages ?? [], isUpToDate: isKeptUpToDate };
}

function passesIn({ results }: Check): Pass[] {
  return results.filter(({ findings }) => findings.length === 0).map(({ count }) => ({ count }));
}
