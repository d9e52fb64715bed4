/** `eat`, from the text of its flags to its solution. */
import { InputError } from "../base/input-error.js";
import { grouped } from "../base/numbers.js";
import type { Style } from "../explain/style.js";
import { nestedReads } from "../hardware/mmu/nested.js";
import { oneOf, wholeNumber } from "../system/settings/values.js";
// biome-ignore format: one import
import {
  accessTimeWithTlb, effectiveAccessTime, FORMULAS, type Formula, highestFaultRate, parseCosts, parseRate, parseSlowdown, parseTime,
} from "../traces/access-time.js";
import { type Flags, flagReader } from "./flags.js";
import { exactJson, type Solution } from "./working.js";

type Key =
  | "memory"
  | "fault"
  | "faultRate"
  | "slowdown"
  | "hitRate"
  | "lookup"
  | "levels"
  | "nested"
  | "dirty"
  | "dirtyFault"
  | "faultsPer";
export type EatFlags = Flags<Key>;

/** Enough digits for any textbook, and few enough to hide floating-point dust. */
function tidy(value: number, digits = 12): number {
  return Number(value.toPrecision(digits));
}

export function solveAccessTime(flags: EatFlags, { bold }: Style): Solution {
  const read = flagReader(flags);
  const faultRate = read("faultRate", parseRate);
  const slowdown = read("slowdown", parseSlowdown);
  const hitRate = read("hitRate", parseRate);
  const lookup = read("lookup", parseTime) ?? 0;
  const levels = read("levels", wholeNumber(1, 16)) ?? 1;
  const nested = read("nested", wholeNumber(1, 16));
  const reads = nested === undefined ? levels : nestedReads(levels, nested);
  const dirty = read("dirty", parseRate);
  const dirtyFault = read("dirtyFault", parseTime);
  if (dirtyFault !== undefined && dirty === undefined)
    throw new InputError("--dirty-fault needs --dirty, to say how many victims are dirty");
  const isPerMiss = read("faultsPer", oneOf(["access", "miss"])) === "miss";
  if ((faultRate ?? slowdown ?? hitRate) === undefined)
    throw new InputError("say what to work out: give --fault-rate, --slowdown or --hit-rate");
  if (isPerMiss && hitRate === undefined)
    throw new InputError("--faults-per miss needs --hit-rate, to say how many accesses miss");
  const { memory, fault } = parseCosts(flags);
  // With a TLB as well as faults, its result is the time of an access that does not fault.
  const costs = {
    memory: hitRate === undefined ? memory : tidy(accessTimeWithTlb(memory, lookup, reads, hitRate)),
    fault: fault + (dirty ?? 0) * ((dirtyFault ?? 2 * fault) - fault),
  };
  const withDirty =
    dirtyFault === undefined ? "(1 + dirty) * fault" : "((1 - dirty) * fault + dirty * dirty fault)";
  const share = isPerMiss ? 1 - (hitRate ?? 0) : 1;
  const outcome = (time: number) => ({ effectiveNs: tidy(time), slowdown: tidy(time / memory) });
  const result = (time: number): string =>
    `${bold(`${grouped(tidy(time, 10))} ns`)}, a slowdown of ${grouped(tidy(time / memory, 6))}`;

  const working: string[] = [];
  if (hitRate !== undefined && nested !== undefined)
    working.push(
      "reads = (levels + 1) * (host's levels + 1) - 1",
      `  = (${levels} + 1) * (${nested} + 1) - 1 = ${reads}`,
    );
  if (hitRate !== undefined) {
    working.push(
      `lookup + memory + (1 - hit rate) * ${nested === undefined ? "levels" : "reads"} * memory`,
      `  = ${lookup} + ${memory} + (1 - ${tidy(hitRate)}) * ${reads} * ${memory} = ${result(costs.memory)}`,
    );
  }
  const values = {
    "hit rate": tidy(hitRate ?? 0),
    p: tidy(faultRate ?? 0),
    dirty: tidy(dirty ?? 0),
    memory: grouped(costs.memory),
    fault: grouped(fault),
    "dirty fault": grouped(dirtyFault ?? 0),
  };
  const names = (faultRate ?? slowdown) === undefined ? [] : (Object.keys(FORMULAS) as Formula[]);
  if (hitRate !== undefined && names.length > 0) {
    working.push(
      `with faults, "memory" is those ${values.memory} ns`,
      "the first formula adds a fault's time to the access's, and the second has it include the access",
    );
  }
  const formulas = names.map((name) => {
    const formula = FORMULAS[name].text
      .replace(/\bp\b/g, isPerMiss ? "(1 - hit rate) * p" : "p")
      .replace("fault", dirty === undefined ? "fault" : withDirty);
    const time = faultRate === undefined ? undefined : effectiveAccessTime(name, costs, share * faultRate);
    const highest =
      slowdown === undefined
        ? undefined
        : tidy(share === 0 ? 1 : Math.min(1, highestFaultRate(name, costs, slowdown) / share));
    const filledIn = formula.replace(/hit rate|dirty fault|\w+/g, (word) =>
      String(values[word as keyof typeof values] ?? word),
    );
    const often = highest
      ? `one fault in ${grouped(Math.ceil(tidy(1 / highest, 10)))} ${isPerMiss ? "misses" : "accesses"}`
      : "no fault at all";
    working.push(formula);
    if (time !== undefined) working.push(`  = ${filledIn} = ${result(time)}`);
    if (highest !== undefined)
      working.push(
        `  a slowdown of ${tidy(slowdown ?? 1)} allows ${bold(`p = ${tidy(highest, 6).toExponential()}`)}: ${often}`,
      );
    return { formula, highestFaultRate: highest, ...(time !== undefined && { faultRate, ...outcome(time) }) };
  });
  const nesting = nested === undefined ? {} : { nested, reads };
  const tlb =
    hitRate === undefined
      ? undefined
      : { hitRate, lookupNs: lookup, levels, ...nesting, ...outcome(costs.memory) };
  const effectiveNs = isPerMiss ? (formulas[0]?.effectiveNs ?? tlb?.effectiveNs) : undefined;
  return {
    json: exactJson({
      version: 1,
      memoryNs: memory,
      faultNs: fault,
      dirtyRate: dirty,
      dirtyFaultNs: dirtyFault,
      tlb,
      formulas,
      effectiveNs,
    }),
    working,
    remarks: [],
  };
}
