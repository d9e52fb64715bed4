import { InputError } from "../base/input-error.js";
import { grouped, parseInteger } from "../base/numbers.js";
import { didYouMean } from "../base/suggest.js";
import { quote } from "../base/text.js";
import { Aging } from "./aging.js";
import { ClockPolicy, StrictClock } from "./clock.js";
import { EnhancedClock } from "./enhanced-clock.js";
import { Fifo } from "./fifo.js";
import { DecayingLfu, Lfu } from "./lfu.js";
import { Lifo } from "./lifo.js";
import { Lru } from "./lru.js";
import { Mfu } from "./mfu.js";
import { Mru } from "./mru.js";
import { Nru } from "./nru.js";
import { NthChance } from "./nth-chance.js";
import { Opt } from "./opt.js";
import type { OwnFrames, OwnPolicy, PolicyChoice } from "./policy.js";
import { RandomChoice } from "./random.js";
import { WsClock } from "./wsclock.js";

export interface PolicyParameter {
  readonly key: string;
  readonly summary: string;
  readonly default: number;
  readonly least: number;
  readonly most: number;
}

export interface PolicyEntry {
  readonly name: string;
  /** Which page it evicts. */
  readonly summary: string;
  readonly parameters: readonly PolicyParameter[];
  /** Takes one value for each parameter, in their order. */
  create(frames: OwnFrames, ...values: number[]): OwnPolicy;
}

function parameter(key: string, summary: string, usual: number, least = 0, most = 1): PolicyParameter {
  return { key, summary, default: usual, least, most };
}

function entry(
  name: string,
  summary: string,
  create: PolicyEntry["create"],
  ...parameters: PolicyParameter[]
): PolicyEntry {
  return { name, summary, create, parameters };
}

const DECAY = parameter("decay", "1 halves the counts at each tick", 0);
const LOAD = parameter("load", "the A bit after the access that loads a page", 1);
const CHANCES = parameter("n", "how many passes of the hand must find the page unused", 2, 1, 255);
const CLASSES = parameter("classes", "1 ranks by (A, D), not by A alone", 0);
const BITS = parameter("bits", "the length of the history", 8, 1, 32);
const WINDOW = parameter("window", "the age at which a page leaves the working set", 1000, 1, 1e15);

// biome-ignore format: one policy a line
export const POLICIES: readonly PolicyEntry[] = [
  entry("fifo", "loaded earliest", (frames) => new Fifo(frames)),
  entry("random", "any, by the seed", (frames) => new RandomChoice(frames)),
  entry("lru", "least recently used", (frames) => new Lru(frames)),
  entry("mru", "most recently used", (frames) => new Mru(frames)),
  entry("lfu", "fewest uses since loading", (frames, decay) => new (decay ? DecayingLfu : Lfu)(frames), DECAY),
  entry("opt", "next used furthest ahead", (frames) => new Opt(frames)),
  entry("clock", "first with A=0, clearing A on the way", (frames, load) => new (load ? ClockPolicy : StrictClock)(frames), LOAD),
  entry("enhanced-clock", "first with A=0, clean before dirty", (frames) => new EnhancedClock(frames)),
  entry("nth-chance", "first found with A=0 n times running", (frames, n) => new NthChance(frames, n), CHANCES),
  entry("nru", "any unused since the last tick", (frames, classes) => new Nru(frames, classes === 1), CLASSES),
  entry("aging", "lowest history of A bits", (frames, bits) => new Aging(frames, bits), BITS),
  entry("wsclock", "first clean one out of the working set", (frames, age) => new WsClock(frames, age), WINDOW),
  entry("lifo", "loaded latest", (frames) => new Lifo(frames)),
  entry("mfu", "most uses since loading", (frames) => new Mfu(frames)),
];

export const POLICY_NAMES: readonly string[] = POLICIES.map(({ name }) => name);

/** What other books call them. */
const OTHER_NAMES: ReadonlyMap<string, string> = new Map([
  ["optimal", "opt"],
  ["min", "opt"],
  ["belady", "opt"],
  ["second-chance", "clock"],
  ["rand", "random"],
]);

/** Reads `name` or `name:key=value,key=value`. `given` has only the parameters that the text sets. */
export function readPolicy(text: string): { policy: PolicyEntry; given: Map<PolicyParameter, number> } {
  const [head = "", ...rest] = text.toLowerCase().split(":");
  const policy = findPolicy(head.trim());
  const given = new Map<PolicyParameter, number>();
  for (const setting of rest.flatMap((part) => part.split(","))) {
    const [key, value] = parseSetting(policy, setting.trim());
    if (given.has(key)) throw new InputError(`${policy.name}'s ${key.key} is set twice`);
    given.set(key, value);
  }
  return { policy, given };
}

export function parsePolicy(text: string): PolicyChoice {
  const { policy, given } = readPolicy(text);
  const settings = [...given].map(([{ key }, value]) => `${key}=${value}`).join(",");
  const values = policy.parameters.map((each) => given.get(each) ?? each.default);
  return Object.freeze({
    name: settings === "" ? policy.name : `${policy.name}:${settings}`,
    needsFuture: policy.name === "opt",
    isLru: policy.name === "lru",
    create: (frames: OwnFrames) => policy.create(frames, ...values),
  });
}

/** "fifo,aging:bits=4,lru" → its three policies. A `key=value` stays with the policy before it. */
export function splitPolicyList(text: string): string[] {
  const items = text.split(/,(?!\s*\w+\s*=)/).map((item) => item.trim());
  const policies = items.filter((item) => item !== "");
  if (policies.length === 0) throw new InputError(`name a policy: ${POLICY_NAMES.join(", ")}`);
  return policies;
}

function findPolicy(name: string): PolicyEntry {
  const policy = POLICIES.find((each) => each.name === name);
  if (policy) return policy;
  const ours = OTHER_NAMES.get(name.replace(/[\s_]/g, "-"));
  const hint = ours ? `; did you mean '${ours}'?` : didYouMean(name, POLICY_NAMES);
  throw new InputError(
    `unknown policy ${quote(name)}${hint || `; the policies are ${POLICY_NAMES.join(", ")}`}`,
  );
}

function parseSetting({ name, parameters }: PolicyEntry, setting: string): [PolicyParameter, number] {
  const [first] = parameters;
  if (!first) throw new InputError(`${name} takes no parameters, but was given ${quote(setting)}`);
  const [, key, digits] = /^(\w+)\s*=(.*)$/.exec(setting) ?? [];
  if (key === undefined || digits === undefined) {
    throw new InputError(`${quote(setting)} is not key=value, as in ${name}:${first.key}=${first.default}`);
  }
  const found = parameters.find((each) => each.key === key);
  if (!found) {
    const keys = parameters.map((each) => each.key);
    const hint = didYouMean(key, keys) || `; it takes ${keys.join(", ")}`;
    throw new InputError(`${name} has no parameter ${quote(key)}${hint}`);
  }
  const value = parseInteger(digits);
  if (value === undefined || value < found.least || value > found.most) {
    const range = `from ${found.least} to ${grouped(found.most)}`;
    throw new InputError(`${name}'s ${key} must be a whole number ${range}, not ${quote(digits.trim())}`);
  }
  return [found, value];
}
