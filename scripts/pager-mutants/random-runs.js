/** The judge's runs. Each has a small machine, a few hot pages and its own mix of actions, so that rare states come up. */
import { Random } from "../../src/base/random.js";
import { PROT } from "../../test/support/linux.js";
import { OFFSETS, PAGES } from "../../test/support/model-trial.js";
import { PAGE } from "../../test/support/plain-model.js";

const STEPS_IN_A_RUN = 250;
const STRADDLING = PAGE - 2;
const FRAMES = [6, 6, 6, 7, 7, 8, 9, 10, 12, 12, 30];
const PROTECTIONS = [PROT.READ_WRITE, PROT.READ_WRITE, PROT.READ_WRITE, PROT.READ, PROT.READ, PROT.NONE];

/** A run draws each action's weight from its list. So some runs never write a file, and others hardly ever store. */
const WEIGHTS = {
  load: [6, 12, 24],
  store: [3, 12, 12],
  kernelStore: [0, 2],
  burst: [0, 1, 3],
  crowd: [0, 4, 12],
  sweep: [0, 1, 2],
  fork: [2, 4],
  exit: [1, 3],
  map: [0, 1, 3],
  unmap: [0, 0, 1],
  read: [0, 2],
  write: [0, 0, 2],
  msync: [0, 1],
  truncate: [0, 0, 0, 1],
  protect: [4, 10],
};

export function randomRun(seed, { mayProtect }) {
  const random = new Random(seed * 2 + Number(mayProtect));
  const pick = (list) => list[random.below(list.length)];
  const actions = Object.entries(WEIGHTS)
    .filter(([action]) => mayProtect || action !== "protect")
    .flatMap(([action, weights]) => Array(pick(weights)).fill(action));
  const hotPages = Array.from({ length: pick([1, 2, 3, 5]) }, () => pick(PAGES));
  const offsets = pick([OFFSETS, [0, STRADDLING, STRADDLING, STRADDLING]]);
  const coldPercent = pick([15, 40, 70]);
  const settings = {
    frames: pick(FRAMES),
    asid: random.below(4) > 0,
    tlb: pick(["16x4", "16x4", "2x4", "off"]),
    // With a short one, a process often loses the CPU between a fault and the access that it was for.
    quantum: pick([1000, 1_000_000]),
  };
  const steps = Array.from({ length: STEPS_IN_A_RUN }, () => ({
    action: pick(actions),
    who: random.below(60),
    page: pick(random.below(100) < coldPercent ? PAGES : hotPages),
    offset: pick(offsets),
    count: pick([1, 1, 2, 3]),
    value: random.below(2 ** 32) | 0,
    protection: pick(PROTECTIONS),
    kind: random.below(4),
    position: random.below(6 * PAGE),
  }));
  return { settings, steps };
}
