import type { Command } from "commander";
import { type EatFlags, solveAccessTime } from "../../homework/eat.js";
import { defineCostFlags } from "../flags/cost-flags.js";
import { examples, warnOfIdleFlags } from "../flags/flags.js";
import { printSolution } from "../host/solution.js";
import { STDOUT, styleFor } from "../host/terminal.js";

export function define(command: Command): void {
  defineCostFlags(command)
    .description("Works out effective access time, in both of the formulas that courses use.")
    .option("-p, --fault-rate <RATE>", "the share of accesses that fault: 0.001, 0.1% or 1/1000")
    .option("--slowdown <FACTOR>", "find the highest fault rate that keeps within this: 1.1 or 10%")
    .option("--dirty <RATE>", "the share of victims that are dirty, and so cost a second transfer")
    .option("--dirty-fault <TIME>", "what a fault costs when its victim is dirty (default: twice --fault)")
    .option("--faults-per <WHAT>", "access or miss: what the fault rate is a share of", "access")
    .option("--hit-rate <RATE>", "the TLB's hit rate")
    .option("--lookup <TIME>", "one lookup in the TLB", "0ns")
    .option("--levels <N>", "the reads in one walk", "1")
    .option("--nested <N>", "the levels of a host's table, under a guest's table of --levels")
    .option("--json", "print the answers as JSON")
    .addHelpText(
      "after",
      examples(
        "eat --memory 200ns --fault 8ms --fault-rate 0.1%",
        "eat --memory 200ns --fault 8ms --slowdown 10%",
        "eat --memory 10ns --hit-rate 90%",
        "eat --hit-rate 99% --levels 4 --nested 4",
        "eat --hit-rate 98% --fault 8ms --fault-rate 1% --faults-per miss --dirty 30%",
      ),
    )
    .action(eat);
}

function eat(flags: EatFlags & { json?: boolean }, command: Command): void {
  const solution = solveAccessTime(flags, styleFor(STDOUT));
  const needsTlb = flags.hitRate === undefined && "without --hit-rate";
  const needsFaults =
    (flags.faultRate ?? flags.slowdown) === undefined && "without --fault-rate or --slowdown";
  warnOfIdleFlags(command, {
    lookup: needsTlb,
    levels: needsTlb,
    nested: needsTlb,
    fault: needsFaults,
    dirty: needsFaults,
    dirtyFault: needsFaults,
    faultsPer: needsFaults,
  });
  printSolution(solution, flags.json);
}
