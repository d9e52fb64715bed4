import { grouped } from "../../base/numbers.js";
import type { ActivityName } from "../../hardware/timing.js";
import type { View } from "../worker/view.js";

const TITLES: Readonly<Record<ActivityName, string>> = {
  lookup: "TLB lookup",
  lookup2: "TLB lookup",
  "read-pde": "Table walk",
  "read-pte": "Table walk",
  "read-anchor": "Table walk",
  "read-chain": "Table walk",
  "read-host": "Host's table",
  "write-ad": "Table walk",
  fill: "Table walk",
  access: "Memory",
  execute: "CPU",
  fault: "Kernel",
  trap: "Kernel",
  refill: "Kernel",
  switch: "Kernel",
  zero: "Kernel",
  copy: "Kernel",
  idle: "Waiting",
};

/** What the present cycle is spent on. */
export function Now({ view }: { view: View }) {
  return (
    <p class="now" aria-live={view.busy ? "off" : "polite"}>
      <Words view={view} />
    </p>
  );
}

function Words({ view }: { view: View }) {
  const { cycle, finished, haltReason, stoppedAt, activity, statistics, isAtFault, nextInstruction } = view;
  if (cycle === 0 && !stoppedAt) return <>Nothing has run yet.</>;
  if (haltReason) return <b>The machine has stopped, since {haltReason}.</b>;
  if (finished)
    return <>The run is over, with exit status {statistics.exitStatus}. Drag the timeline to go back.</>;
  if (stoppedAt)
    return <b>{stoppedAt === "input" ? "The program is waiting for input." : "Stopped at a breakpoint."}</b>;
  if (nextInstruction) {
    return (
      <>
        <b class="chip">Next</b> {nextInstruction}
      </>
    );
  }
  const { name, words, spent, cycles } = activity;
  const progress = `cycle ${grouped(spent)} of this step's ${grouped(cycles)}`;
  // The kernel's work takes effect as it is entered, and its cycles are then waited out.
  const caution = name === "fault" ? "; its result is already drawn" : "";
  return (
    <>
      {isAtFault ? <b class="chip faulting">PAGE FAULT</b> : <b class="chip">{TITLES[name]}</b>} {words}
      {spent < cycles && <span class="more">{` (${progress}${caution})`}</span>}
    </>
  );
}
