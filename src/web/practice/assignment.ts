/** Which exercise is set, and the fragment of a link to it: "exercise.tlb.7". */
import { InputError } from "../../base/input-error.js";
import { grouped } from "../../base/numbers.js";
import { KIND_NAMES, type Kind, MAX_SEED } from "../../homework/exercises/exercises.js";

const EXERCISE_PREFIX = "exercise.";

export interface Assignment {
  readonly kind: Kind;
  readonly seed: number;
}

export const exerciseFragment = ({ kind, seed }: Assignment): string => `${EXERCISE_PREFIX}${kind}.${seed}`;

/** Gives undefined for any other kind of link. */
export function assignmentIn(fragment: string): Assignment | undefined {
  if (!fragment.startsWith(EXERCISE_PREFIX)) return undefined;
  const [, name, seed] = /^(\w+)\.(\d+)$/.exec(fragment.slice(EXERCISE_PREFIX.length)) ?? [];
  const kind = KIND_NAMES.find((each) => each === name);
  if (kind && Number(seed) <= MAX_SEED) return { kind, seed: Number(seed) };
  throw new InputError(
    `an exercise is one of ${KIND_NAMES.join(", ")}, with a seed from 0 to ${grouped(MAX_SEED)}`,
  );
}
