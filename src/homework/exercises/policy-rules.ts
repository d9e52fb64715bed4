/** Each policy as a question states it: with all that a student needs to reach the one right answer. */
import { InputError } from "../../base/input-error.js";
import { counted } from "../../base/numbers.js";
import { parsePolicy, readPolicy } from "../../replacement/policies.js";

export interface PolicyOnPaper {
  /** As `replay --policy` takes it. */
  readonly policy: string;
  /** They finish the sentence "The replacement policy is". */
  readonly rules: string;
  /** How many references there are between ticks, if the policy has any use for ticks. */
  readonly tick: number | undefined;
}

// Replay's own defaults suit long traces. In a dozen references they would hardly come into play.
const TICK = 4;
const WINDOW = 4;

const TICKS = `A tick comes after every ${TICK} references`;
const TIES = "In a tie, it evicts the page that was loaded earliest";
const COUNTS = "The reference that loads a page is its first use, and an evicted page's count is forgotten";
const HAND = "The hand starts at the first frame, and stops one past its victim";

const clockStart = (useBit: number): string =>
  `Frames fill in order, and a page's use bit is ${useBit} once it is loaded. ${HAND}`;

/** Each takes the value of the policy's parameter. The words of fifo, lru, opt and clock must never change. */
const RULES: Readonly<Record<string, (value: number) => string>> = {
  fifo: () => "FIFO",
  lru: () => "LRU",
  opt: () =>
    "the optimal policy. Among pages that are never used again, it evicts the one that was loaded earliest",
  clock: (load) => `clock. ${clockStart(load)}`,
  lifo: () => "LIFO, which evicts the page that was loaded latest",
  mru: () => "MRU, which evicts the page that was used most recently",
  lfu(decay) {
    const halving = decay ? `${TICKS}, and halves each count, rounding down. ` : "";
    return `LFU, which evicts the page with the fewest uses. ${COUNTS}. ${halving}${TIES}`;
  },
  mfu: () => `MFU, which evicts the page with the most uses. ${COUNTS}. ${TIES}`,
  "enhanced-clock": () =>
    `enhanced clock. ${clockStart(1)}. It makes one turn to find a clean page whose use bit is 0, and changes nothing. If there is none, it makes a turn to find a dirty page whose use bit is 0, and clears each use bit that it passes. If there is none again, it repeats both turns`,
  "nth-chance": (n) =>
    `Nth chance, with N = ${n}. ${clockStart(1)}. Each page has a count, which is 0 when it is loaded. Where the hand finds a use bit of 1, it clears the bit and the count. Where it finds 0, it adds one to the count, and evicts the page if the count is then N`,
  aging: (bits) =>
    `aging, with a history of ${counted(bits, "bit")}. A page is loaded with a use bit of 1 and a history of zeros. ${TICKS}. It shifts each history right, puts the use bit in at the left, and clears the use bit. The victim is the page with the lowest history, whatever its use bit. ${TIES}`,
  wsclock: (window) =>
    `WSClock, with a window of ${counted(window, "reference")}. ${clockStart(1)}. Time counts references. A page is stamped with the time when it is loaded, and its age is the time since its stamp. Where the hand finds a use bit of 1, it clears the bit and stamps the page again. Where it finds 0 and an age of at least the window, it evicts the page if that is clean. If it is dirty, the page is cleaned and stays, which does not count as a dirty victim. If one full turn evicts nothing, the victim is the oldest page. ${TIES}`,
};

export const PAPER_POLICIES = Object.keys(RULES);

export function policyOnPaper(text: string): PolicyOnPaper {
  const { policy, given } = readPolicy(text);
  const { name, parameters } = policy;
  const rulesFor = RULES[name];
  if (!rulesFor)
    throw new InputError(
      `${name} picks its victim by chance, so a student could not work out the answer; choose from ${PAPER_POLICIES.join(", ")}`,
    );
  if (name === "wsclock" && given.size === 0) return policyOnPaper(`wsclock:window=${WINDOW}`);
  const [value = parameters[0]?.default ?? 0] = given.values();
  const usesTicks = name === "aging" || (name === "lfu" && value === 1);
  return { policy: parsePolicy(text).name, rules: rulesFor(value), tick: usesTicks ? TICK : undefined };
}
