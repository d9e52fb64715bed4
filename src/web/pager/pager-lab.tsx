import { StreamLanguage } from "@codemirror/language";
import { typescript } from "@codemirror/legacy-modes/mode/javascript";
import { useEffect, useState } from "preact/hooks";
import { USUAL_STAGES } from "../../lab/stages/stages.js";
import { Editor } from "../machine/editor.js";
import { download } from "../machine/use-machine.js";
import { FilePicker } from "../widgets/file-picker.js";
import { Tabs } from "../widgets/tabs.js";
import { CALLS, Handout } from "./handout.js";
import { StageList, type Visit } from "./stage-list.js";
import { PAGER_NAME } from "./trial.js";
import { TrialView } from "./trial-view.js";
import { type Check, useCheck } from "./use-check.js";
import { STARTER, usePagerText } from "./use-pager-text.js";

const TYPESCRIPT = StreamLanguage.define(typescript);
const TABS = ["Stages", "Calls"] as const;

export interface PagerLabProps {
  readonly isShown: boolean;
  /** The file that was last dropped on it. */
  readonly dropped: File | undefined;
  tell(message: string): void;
}

/** A pager runs only when Check or Show me is pressed, and never when the lab opens. */
export function PagerLab({ isShown, dropped, tell }: PagerLabProps) {
  const pager = usePagerText(tell);
  const { check, start, stop } = useCheck();
  const [tab, setTab] = useState<(typeof TABS)[number]>("Stages");
  const [visit, setVisit] = useState<Visit>();
  const [visitsLine, setVisitsLine] = useState<number | null>(null);
  useEffect(() => {
    if (dropped) pager.open(dropped);
  }, [dropped]);

  function startCheck(): void {
    setVisit(undefined);
    setTab("Stages");
    start(pager.text);
  }

  const isRunning = check?.state === "running";
  const isUpToDate = check?.text === pager.text;
  const blamedLine = check?.results.at(-1)?.findings[0]?.finding.line ?? null;
  const line = visit ? visitsLine : blamedLine;
  return (
    <div class="pager-lab">
      <section class="card pager" aria-label="Your pager">
        <div class="row">
          <button type="button" class="primary" onClick={isRunning ? stop : startCheck}>
            {isRunning ? "Stop" : "Check"}
          </button>
          <b class="grow">{PAGER_NAME}</b>
          <FilePicker label="Open…" onFiles={([first]) => first && pager.open(first)} />
          <button type="button" onClick={() => download(PAGER_NAME, pager.text)}>
            Download
          </button>
          <button type="button" disabled={pager.text === STARTER} onClick={pager.reset}>
            Start again
          </button>
        </div>
        <Editor
          label="Your pager's source"
          language={TYPESCRIPT}
          text={pager.text}
          isReadOnly={false}
          line={isUpToDate ? line : null}
          diagnostics={check?.problem?.diagnostics}
          onChange={pager.change}
        />
      </section>
      {visit && check?.code ? (
        <TrialView
          {...{ visit, isShown, tell }}
          code={check.code}
          onLine={setVisitsLine}
          onClose={() => setVisit(undefined)}
        />
      ) : (
        <section class="card" aria-label="The lab">
          <Tabs label="Parts of the lab" names={TABS} chosen={tab} onChoose={setTab} />
          {tab === "Calls" && <Handout markdown={CALLS} />}
          <div class="column" hidden={tab !== "Stages"}>
            <p class="progress" role="status">
              {progressInWords(check)} {check && !isUpToDate && "The pager has changed since."}
            </p>
            {check?.problem && (
              <pre class="problem" role="alert">
                {check.problem.message}
              </pre>
            )}
            <StageList check={check} onVisit={setVisit} />
          </div>
        </section>
      )}
    </div>
  );
}

function progressInWords(check: Check | undefined): string {
  if (!check)
    return "You write the kernel's page-fault handler, in seven stages. The machine knows what every page should hold, so Check names the line of any mistake. Your work is kept in this browser.";
  const { state, results, problem } = check;
  if (problem) return "The pager cannot be loaded.";
  if (state === "running") return `Checking stage ${results.length + 1}…`;
  if (state === "stopped") return `You stopped the check in stage ${results.length + 1}.`;
  const passed = results.filter(({ findings }) => findings.length === 0).length;
  return passed === USUAL_STAGES.length
    ? "Every stage has passed."
    : `Stage ${passed + 1} does not pass yet.`;
}
