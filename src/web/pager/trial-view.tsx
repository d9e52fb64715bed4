import { useEffect, useMemo, useState } from "preact/hooks";
import { hex } from "../../base/numbers.js";
import type { ShownEntry } from "../../explain/shown-entry.js";
import { targetInBrief } from "../../explain/walk-words.js";
import type { ScriptCode } from "../../lab/loading/script.js";
import { Controls } from "../machine/controls.js";
import { Hardware } from "../machine/hardware.js";
import { DRAWN_PANELS, type Panel } from "../machine/panels.js";
import { useMachine } from "../machine/use-machine.js";
import { PLACES } from "../picture/places.js";
import { EntryFlags } from "../widgets/bits.js";
import type { View } from "../worker/view.js";
import { FindingWords, type Visit } from "./stage-list.js";
import { trialOf } from "./trial.js";

const PANELS: readonly Panel[] = [...DRAWN_PANELS, "Output"];

interface Props {
  readonly code: ScriptCode;
  readonly visit: Visit;
  readonly isShown: boolean;
  tell(message: string): void;
  onLine(line: number | null): void;
  onClose(): void;
}

/** One of a stage's runs, in a machine of its own. Closing it ends that machine's worker, even if the pager hangs there. */
export function TrialView({ code, visit: { stage, trial, finding }, isShown, tell, onLine, onClose }: Props) {
  const job = useMemo(() => ({ code, stage, trial, cycle: finding?.cycle ?? 0 }), []);
  const machine = useMachine(job, tell);
  const { view, send } = machine;
  const [panel, setPanel] = useState<Panel>("Memory");
  // At a finding that blames no line, as one over par does, the pager's latest call is not to be marked.
  const isAtFinding = finding !== undefined && (!view || view.busy || view.cycle === finding.cycle);
  const line = isAtFinding ? finding.line : (view?.pagersLine ?? null);
  useEffect(() => onLine(line), [line]);

  const { pid, page } = view?.finding?.subject ?? {};
  const isAtPage = pid !== undefined && page !== undefined;
  const pointers = isAtPage ? [{ place: PLACES.page(pid, page) }, { place: PLACES.tlbEntry(page) }] : [];

  const hasMovedAway = finding && view && !view.busy && view.cycle !== finding.cycle;
  return (
    <div class="column trial">
      <section class="card" aria-label="The run">
        <div class="row">
          <h2 class="grow">
            Stage {stage} <span>{trialOf(stage, trial).programs.join(" and ")}, under your pager</span>
          </h2>
          {hasMovedAway && (
            <button type="button" onClick={() => send({ type: "go", moment: { cycle: finding.cycle } })}>
              Go back to the finding
            </button>
          )}
          <button type="button" onClick={onClose}>
            Back to the stages
          </button>
        </div>
        {finding && (
          <div class="finding">
            <FindingWords finding={finding} />
            {finding.code === "stale-tlb" && view?.finding && <Disagreement {...view.finding} />}
          </div>
        )}
      </section>
      <Controls machine={machine} isShown={isShown} hasClicker />
      <Hardware
        name={`Stage ${stage}`}
        machine={machine}
        panels={PANELS}
        panel={panel}
        pointers={pointers}
        onPanel={setPanel}
      />
    </div>
  );
}

/** The page's entry, and the TLB's copy of it, one above the other. */
function Disagreement({ subject: { page }, inTable, inTlb }: NonNullable<View["finding"]>) {
  const row = (name: string, entry: ShownEntry) => (
    <p class="cell">
      <b>{name}</b>
      <code class="grow">{`${hex(page, 5)} ${targetInBrief(entry)}`}</code>
      <EntryFlags entry={entry} />
    </p>
  );
  return (
    <div class="disagreement">
      {row("Table", inTable)}
      {inTlb && row("TLB", inTlb)}
    </div>
  );
}
