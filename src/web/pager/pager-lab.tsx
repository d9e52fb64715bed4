import { StreamLanguage } from "@codemirror/language";
import { typescript } from "@codemirror/legacy-modes/mode/javascript";
import { useEffect, useState } from "preact/hooks";
import { STAGES, USUAL_STAGES } from "../../lab/stages/stages.js";
import { Editor } from "../machine/editor.js";
import { download } from "../machine/use-machine.js";
import { FilePicker } from "../widgets/file-picker.js";
import { Tabs } from "../widgets/tabs.js";
import { CALLS, Handout } from "./handout.js";
import { StageList, type Visit } from "./stage-list.js";
import { PAGER_NAME } from "./trial.js";
import { TrialView } from "./trial-view.js";
import { useCheck } from "./use-check.js";
import { STARTER, usePagerText } from "./use-pager-text.js";
import { type Progress, useProgress } from "./use-progress.js";
import { useStageCount } from "./use-stage-count.js";

const TYPESCRIPT = StreamLanguage.define({
  ...typescript,
  // The mode itself takes an indent back only for a brace or a case.
  languageData: { ...typescript.languageData, indentOnInput: /^\s*(case .*:|default:|[{}\])])$/ },
});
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
  const checker = useCheck();
  const progress = useProgress(checker.check, pager.text);
  const { check, passes, isUpToDate } = progress;
  const [stageCount, setStageCount] = useStageCount();
  const [tab, setTab] = useState<(typeof TABS)[number]>("Stages");
  const [visit, setVisit] = useState<Visit>();
  const [visitsLine, setVisitsLine] = useState<number | null>(null);
  useEffect(() => {
    if (dropped) pager.open(dropped);
  }, [dropped]);

  function startCheck(): void {
    setVisit(undefined);
    setTab("Stages");
    checker.start({ text: pager.text, stageCount });
  }

  const isRunning = check?.state === "running";
  const blamedLine = check?.results.at(-1)?.findings[0]?.finding.line ?? null;
  const line = visit ? visitsLine : blamedLine;
  return (
    <div class="pager-lab">
      <section class="card pager" aria-label="Your pager">
        <div class="row">
          <button type="button" class="primary" onClick={isRunning ? checker.stop : startCheck}>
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
              {progressInWords(progress, stageCount)}{" "}
              {(check || passes.length > 0) && !isUpToDate && "The pager has changed since."}
            </p>
            {check?.problem && (
              <pre class="problem" role="alert">
                {check.problem.message}
              </pre>
            )}
            <StageList {...{ check, passes, stageCount }} onVisit={setVisit} />
            <label>
              <input
                type="checkbox"
                checked={stageCount === STAGES.length}
                disabled={isRunning}
                onChange={({ currentTarget }) =>
                  setStageCount(currentTarget.checked ? STAGES.length : USUAL_STAGES.length)
                }
              />{" "}
              Also check stage 8, whose programs call mprotect
            </label>
          </div>
        </section>
      )}
    </div>
  );
}

function progressInWords({ check, passes }: Progress, stageCount: number): string {
  if (!check && passes.length === 0)
    return "You write the kernel's page-fault handler, stage by stage. The machine knows what every page should hold, so Check names the line of any mistake. Your work is kept in this browser.";
  const next = passes.length + 1;
  if (check?.problem) return "The pager cannot be loaded.";
  if (check?.state === "running") return `Checking stage ${next}…`;
  if (check?.state === "stopped") return `You stopped the check in stage ${next}.`;
  if (passes.length >= stageCount) return "Every stage has passed.";
  const hasFailed = check !== undefined && check.results.length > passes.length;
  return hasFailed ? `Stage ${next} does not pass yet.` : `Stage ${next} is next.`;
}
