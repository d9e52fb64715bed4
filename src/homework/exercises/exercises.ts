import { hex } from "../../base/numbers.js";
import { PLAIN } from "../../explain/style.js";
import { eatExercise } from "./access-time.js";
import { pteExercise } from "./entry.js";
import { type AnswerValue, type Ask, Dice, type Problem, type Terms } from "./problem.js";
import { replaceExercise } from "./replacement.js";
import { tlbExercise, translateExercise, walkExercise } from "./translation.js";

/** The number sets a kind's dice apart from the others'. Like the makers, it must never change. */
const KINDS = {
  translate: { title: "Translate with a page table", make: translateExercise, salt: 0x1000_0001 },
  walk: { title: "Walk a two-level table", make: walkExercise, salt: 0x2000_0003 },
  tlb: { title: "Follow a TLB", make: tlbExercise, salt: 0x3000_0005 },
  replace: { title: "Replace pages", make: replaceExercise, salt: 0x4000_0007 },
  eat: { title: "Effective access time", make: eatExercise, salt: 0x5000_0009 },
  pte: { title: "Read an entry", make: pteExercise, salt: 0x6000_000b },
} as const;

export type Kind = keyof typeof KINDS;
export const KIND_NAMES = Object.keys(KINDS) as Kind[];
export const MAX_SEED = 2 ** 32 - 1;

export const titleOf = (kind: Kind): string => KINDS[kind].title;

export interface Blank extends Omit<Ask, "path"> {
  readonly value: AnswerValue;
}

export interface Exercise {
  readonly kind: Kind;
  readonly question: string;
  readonly command: readonly string[];
  /** The keys of the command's JSON that hold what is asked for. */
  readonly answer: Readonly<Record<string, unknown>>;
  readonly blanks: readonly Blank[];
  readonly working: readonly string[];
}

export const diceFor = (kind: Kind, seed: number): Dice => new Dice(seed ^ KINDS[kind].salt);

export const drawProblem = (kind: Kind, dice: Dice, terms: Terms): Problem => KINDS[kind].make(dice, terms);

export function exerciseOf(kind: Kind, seed: number, policy?: string): Exercise {
  const dice = diceFor(kind, seed);
  return solved(kind, drawProblem(kind, dice, { policy, isForClass: false, workDice: () => dice }));
}

export function solved(kind: Kind, { question, command, asks, solve }: Problem): Exercise {
  const { json, working } = solve(PLAIN);
  const at = (path: Ask["path"]): unknown =>
    path.reduce<unknown>((part, key) => Reflect.get(Object(part), key), json);
  const answer = Object.fromEntries(asks.map(({ path: [key = ""] }) => [key, json[key]]));
  return {
    kind,
    question,
    command,
    answer,
    working,
    blanks: asks.map(({ path, ...ask }) => ({ ...ask, value: at(path) as AnswerValue })),
  };
}

export function answerInWords({ value, form }: Blank): string {
  if (value === null) return "page fault";
  if (typeof value === "boolean") return value ? "yes" : "no";
  return form === "hex" ? hex(value, 1) : String(value);
}

/** A time may be rounded to the nearest nanosecond. */
export const TOLERANCE_NS = 0.5;
