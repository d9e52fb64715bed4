import { explanationOf, titleOf } from "../../lab/finding-words.js";
import { countInWords, type StageResult } from "../../lab/stages/check.js";
import { type Par, STAGES } from "../../lab/stages/stages.js";
import type { Finding } from "../../system/foreign-memory.js";
import { Handout, stageSection } from "./handout.js";
import type { Check } from "./use-check.js";
import type { Pass } from "./use-progress.js";

/** Which run to show, and the finding to show it at. With none, it is shown from its start. */
export interface Visit {
  readonly stage: number;
  readonly trial: number;
  readonly finding?: Finding;
}

interface Props {
  /** There is none after a reload, and so no run to show. */
  readonly check: Check | undefined;
  readonly passes: readonly Pass[];
  readonly stageCount: number;
  onVisit(visit: Visit): void;
}

/** Only the stage to work on is unfolded: the first that has not passed. */
export function StageList({ check, passes, stageCount, onVisit }: Props) {
  return (
    <ol class="stages">
      {STAGES.slice(0, stageCount).map(({ par }, index) => {
        const stage = index + 1;
        const result = check?.results[index];
        const { title, body } = stageSection(stage);
        return (
          <li key={stage} data-stage={stage}>
            <details open={stage === passes.length + 1 && check?.state !== "running"}>
              <summary>
                <b>{title}</b> <Status result={result} pass={passes[index]} par={par} />
              </summary>
              {result?.findings.map(({ finding, trial }, index) => (
                <div key={index} class="finding">
                  <FindingWords finding={finding} />
                  {finding.cycle > 0 && (
                    <button type="button" class="primary" onClick={() => onVisit({ stage, trial, finding })}>
                      Show me
                    </button>
                  )}
                </div>
              ))}
              <Handout markdown={body} />
              {result?.findings.length === 0 && (
                <button type="button" onClick={() => onVisit({ stage, trial: 0 })}>
                  Watch it run
                </button>
              )}
            </details>
          </li>
        );
      })}
    </ol>
  );
}

interface StatusProps {
  readonly result: StageResult | undefined;
  readonly pass: Pass | undefined;
  readonly par: Par | undefined;
}

function Status({ result, pass, par }: StatusProps) {
  const first = result?.findings[0];
  if (first) return <b class="status bad">✗ {titleOf(first.finding)}</b>;
  if (!pass) return null;
  const score = par && pass.count !== undefined ? ` (${countInWords(par, pass.count)})` : "";
  return <b class="status good">✓ passed{score}</b>;
}

export function FindingWords({ finding }: { finding: Finding }) {
  const [heading, ...steps] = finding.history ?? [];
  return (
    <div class="grow">
      <p>
        <b class="bad">{titleOf(finding)}:</b> {explanationOf(finding).join(" ")}
      </p>
      {heading && (
        <details class="history">
          <summary>{heading}</summary>
          <ol>
            {steps.map((step, index) => (
              <li key={index}>{step}</li>
            ))}
          </ol>
        </details>
      )}
    </div>
  );
}
