import { explanationOf, titleOf } from "../../lab/finding-words.js";
import { countInWords, type StageResult } from "../../lab/stages/check.js";
import { type Par, USUAL_STAGES } from "../../lab/stages/stages.js";
import type { Finding } from "../../system/foreign-memory.js";
import { Handout, stageSection } from "./handout.js";
import type { Check } from "./use-check.js";

/** Which run to show, and the finding to show it at. With none, it is shown from its start. */
export interface Visit {
  readonly stage: number;
  readonly trial: number;
  readonly finding?: Finding;
}

interface Props {
  readonly check: Check | undefined;
  onVisit(visit: Visit): void;
}

const hasPassed = (result: StageResult | undefined): boolean => result?.findings.length === 0;

/** Only the stage to work on is unfolded: the first that has not passed. */
export function StageList({ check, onVisit }: Props) {
  const passed = check?.results.filter(hasPassed).length ?? 0;
  return (
    <ol class="stages">
      {USUAL_STAGES.map(({ par }, index) => {
        const stage = index + 1;
        const result = check?.results[index];
        const { title, body } = stageSection(stage);
        return (
          <li key={stage} data-stage={stage}>
            <details open={stage === passed + 1 && check?.state !== "running"}>
              <summary>
                <b>{title}</b> <Status result={result} par={par} />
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
              {hasPassed(result) && (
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

function Status({ result, par }: { result: StageResult | undefined; par: Par | undefined }) {
  if (!result) return null;
  const [first] = result.findings;
  if (first) return <b class="status bad">✗ {titleOf(first.finding)}</b>;
  const score = par && result.count !== undefined ? ` (${countInWords(par, result.count)})` : "";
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
