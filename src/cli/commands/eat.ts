import type { Command } from "commander";
import { InputError } from "../../base/input-error.js";
import { grouped } from "../../base/numbers.js";
// biome-ignore format: one import
import {
  accessTimeWithTlb, effectiveAccessTime, FORMULAS, type Formula, highestFaultRate, parseRate, parseSlowdown, parseTime,
} from "../../traces/access-time.js";
import { type CostFlags, costsFrom, defineCostFlags } from "../flags/cost-flags.js";
import { examples, integerFlag, optionalFlag, parseFlag, warnOfIdleFlags } from "../flags/flags.js";
import { print, STDOUT, styleFor } from "../host/terminal.js";

interface EatFlags extends CostFlags {
  readonly faultRate?: string;
  readonly slowdown?: string;
  readonly hitRate?: string;
  readonly lookup: string;
  readonly levels: string;
  readonly json?: boolean;
}

export function define(command: Command): void {
  defineCostFlags(command)
    .description("Works out effective access time, in both of the formulas that courses use.")
    .option("-p, --fault-rate <RATE>", "the share of accesses that fault: 0.001, 0.1% or 1/1000")
    .option("--slowdown <FACTOR>", "find the highest fault rate that keeps within this: 1.1 or 10%")
    .option("--hit-rate <RATE>", "the TLB's hit rate")
    .option("--lookup <TIME>", "one lookup in the TLB", "0ns")
    .option("--levels <N>", "the reads in one walk", "1")
    .option("--json", "print the answers as JSON")
    .addHelpText(
      "after",
      examples(
        "eat --memory 200ns --fault 8ms --fault-rate 0.1%",
        "eat --memory 200ns --fault 8ms --slowdown 10%",
        "eat --memory 10ns --hit-rate 90%",
      ),
    )
    .action(eat);
}

/** Enough digits for any textbook, and few enough to hide floating-point dust. */
function tidy(value: number, digits = 12): number {
  return Number(value.toPrecision(digits));
}

function eat(flags: EatFlags, command: Command): void {
  const faultRate = optionalFlag("--fault-rate", flags.faultRate, parseRate);
  const slowdown = optionalFlag("--slowdown", flags.slowdown, parseSlowdown);
  const hitRate = optionalFlag("--hit-rate", flags.hitRate, parseRate);
  if ((faultRate ?? slowdown ?? hitRate) === undefined)
    throw new InputError("say what to work out: give --fault-rate, --slowdown or --hit-rate");
  const needsTlb = hitRate === undefined && "without --hit-rate";
  const needsFaults = (faultRate ?? slowdown) === undefined && "without --fault-rate or --slowdown";
  warnOfIdleFlags(command, { lookup: needsTlb, levels: needsTlb, fault: needsFaults });
  const { memory, fault } = costsFrom(flags);
  const [lookup, levels] = [
    parseFlag("--lookup", flags.lookup, parseTime),
    integerFlag("--levels", flags.levels, 1, 16),
  ];
  // With a TLB as well as faults, its result is the time of an access that does not fault.
  const costs = {
    memory: hitRate === undefined ? memory : tidy(accessTimeWithTlb(memory, lookup, levels, hitRate)),
    fault,
  };
  const outcome = (time: number) => ({ effectiveNs: tidy(time), slowdown: tidy(time / memory) });

  const tlb =
    hitRate === undefined ? undefined : { hitRate, lookupNs: lookup, levels, ...outcome(costs.memory) };
  const formulas =
    (faultRate ?? slowdown) === undefined
      ? []
      : (Object.keys(FORMULAS) as Formula[]).map((name) => ({
          formula: FORMULAS[name].text,
          atRate:
            faultRate === undefined
              ? undefined
              : { faultRate, ...outcome(effectiveAccessTime(name, costs, faultRate)) },
          highestFaultRate:
            slowdown === undefined ? undefined : tidy(highestFaultRate(name, costs, slowdown)),
        }));
  if (flags.json) {
    const answers = formulas.map(({ atRate, ...rest }) => ({ ...rest, ...atRate }));
    print(JSON.stringify({ version: 1, memoryNs: memory, faultNs: fault, tlb, formulas: answers }, null, 2));
    return;
  }

  const { bold } = styleFor(STDOUT);
  const result = (values: ReturnType<typeof outcome>): string =>
    `${bold(`${grouped(tidy(values.effectiveNs, 10))} ns`)}, a slowdown of ${grouped(tidy(values.slowdown, 6))}`;
  if (tlb)
    print(
      `lookup + memory + (1 - hit rate) * levels * memory\n  = ${lookup} + ${memory} + (1 - ${tidy(tlb.hitRate)}) * ${levels} * ${memory} = ${result(tlb)}`,
    );
  for (const { formula, atRate, highestFaultRate: highest } of formulas) {
    print(formula);
    const filledIn = formula
      .replace(/\bp\b/g, String(tidy(faultRate ?? 0)))
      .replace("memory", grouped(costs.memory))
      .replace("fault", grouped(fault));
    if (atRate) print(`  = ${filledIn} = ${result(atRate)}`);
    if (highest === undefined) continue;
    const often =
      highest === 0
        ? "no fault at all"
        : `one fault in ${grouped(Math.ceil(tidy(1 / highest, 10)))} accesses`;
    print(
      `  a slowdown of ${tidy(slowdown ?? 1)} allows ${bold(`p = ${tidy(highest, 6).toExponential()}`)}: ${often}`,
    );
  }
}
