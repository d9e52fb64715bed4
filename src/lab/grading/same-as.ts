/** Finds the pagers of a class that made the very same changes to the machine. */
import { type Course, labStage } from "./course.js";
import { hasPassed, markStage, type StageChecker, type StageMark } from "./marks.js";

/** Until a pager evicts, it has almost no choices to make, so honest ones would all be alike. */
const SWAP_STAGE = 3;

/** Over all the stages and seeds. A pager that fails stage 3 has none. */
export async function fingerprintOf(
  marks: readonly StageMark[],
  course: Course,
  checker: StageChecker,
): Promise<string | undefined> {
  const swap =
    marks.find(({ stage }) => stage.number === SWAP_STAGE) ??
    (await markStage(checker, course, labStage({ stage: SWAP_STAGE })));
  if (!hasPassed(swap)) return undefined;
  return [swap, ...marks].map(({ fingerprint }) => fingerprint).join("");
}

interface Pager {
  readonly name: string;
  readonly fingerprint: string | undefined;
}

export class Lookalikes {
  private readonly byFingerprint = new Map<string | undefined, Pager[]>();

  constructor(pagers: readonly Pager[]) {
    for (const pager of pagers) {
      if (pager.fingerprint === undefined) continue;
      const group = this.byFingerprint.get(pager.fingerprint) ?? [];
      group.push(pager);
      this.byFingerprint.set(pager.fingerprint, group);
    }
  }

  /** The names of the others, in the order that they were given in. */
  sameAs(pager: Pager): string[] {
    const group = this.byFingerprint.get(pager.fingerprint) ?? [];
    return group.filter((other) => other !== pager).map(({ name }) => name);
  }
}
