import { useContext, useRef } from "preact/hooks";
import { grouped } from "../../base/numbers.js";
import { anomaliesIn, risesIn } from "../../traces/sweep.js";
import { IsPresenting } from "../shell/use-clicker.js";
import { SavePicture } from "../svg/save-picture.js";
import { Chart } from "../widgets/plot.js";
import type { ReplayResults } from "./replay-worker.js";

const SYMBOLS = ["circle", "square", "triangle", "diamond", "cross", "star", "wye"] as const;
const GLYPHS = "●■▲◆✚★Y";
/** Policies often agree, and then the first one's line shows through the gaps in the other's. */
const DASHES = ["none", "9 4", "2 3", "5 5"];

/** Faults for every policy and size, as a table and as curves. */
export function Comparison({
  findings: { results, chosen },
  onChoose,
}: {
  findings: ReplayResults;
  onChoose(chosen: ReplayResults["chosen"]): void;
}) {
  const isPresenting = useContext(IsPresenting);
  const anomalies = anomaliesIn(results);
  const hasChanceRises = risesIn(results).size > anomalies.size;
  const policies = [...new Set(results.map(({ policy }) => policy))];
  const sizes = [...new Set(results.map(({ frames }) => frames))];
  const colours = policies.map((_, index) => `var(--pid-${index % 6})`);
  const hasWriteBacks = results.some(({ writeBacks }) => writeBacks > 0);
  const figure = useRef<HTMLElement>(null);
  return (
    <section class="card comparison" aria-label="Comparison">
      <figure ref={figure}>
        <figcaption class="row">
          Faults against frames:{" "}
          {policies.map((policy, index) => (
            <b
              key={policy}
              style={{ color: colours[index] }}
            >{`${GLYPHS[index % GLYPHS.length]} ${policy} `}</b>
          ))}
          <SavePicture subject={figure} title="Faults against frames" />
        </figcaption>
        <Chart
          label="The fault curves. The table gives their numbers."
          height={isPresenting ? 150 : 280}
          version={results}
          options={(plot) => ({
            marginTop: 28,
            marginLeft: 48,
            marginRight: 30,
            marginBottom: 38,
            x: { label: "frames", tickFormat: "d", ...(sizes.length <= 12 ? { type: "point" } : {}) },
            y: { label: null, grid: true, zero: true, tickFormat: "~s" },
            color: { domain: policies, range: colours },
            symbol: { domain: policies, range: SYMBOLS },
            marks: [
              policies.map((policy, index) =>
                plot.lineY(results, {
                  filter: (result: ReplayResults["results"][number]) => result.policy === policy,
                  x: "frames",
                  y: "faults",
                  stroke: "policy",
                  strokeWidth: 2,
                  strokeDasharray: DASHES[index % DASHES.length] ?? "none",
                }),
              ),
              plot.dot(results, {
                x: "frames",
                y: "faults",
                fill: "policy",
                symbol: "policy",
                r: sizes.length > 40 ? 2 : 4,
              }),
              plot.dot([...anomalies], {
                x: "frames",
                y: "faults",
                r: 11,
                stroke: "var(--bad)",
                strokeWidth: 2,
              }),
              plot.text([...anomalies].slice(0, 1), {
                x: "frames",
                y: "faults",
                text: () => "Bélády's anomaly",
                dy: -20,
                fill: "var(--bad)",
              }),
            ],
          })}
        />
      </figure>
      <div class="column">
        <p class="more" id="results-caption">
          Faults{hasWriteBacks && ", and write-backs in brackets"}. Choose one to see its grid.
          {anomalies.size > 0 && " A ! is more than with fewer frames."}
          {hasChanceRises && " Where a policy picks at random, a rise is chance."}
        </p>
        <div class="results scrolling">
          <table aria-labelledby="results-caption">
            <thead>
              <tr>
                {["frames", ...policies].map((name) => (
                  <th key={name} scope="col">
                    {name}
                  </th>
                ))}
              </tr>
            </thead>
            <tbody>
              {sizes.map((size) => (
                <tr key={size}>
                  <th scope="row">{grouped(size)}</th>
                  {results
                    .filter(({ frames }) => frames === size)
                    .map((result) => (
                      <td key={result.policy}>
                        <button
                          type="button"
                          class={anomalies.has(result) ? "bad" : ""}
                          aria-pressed={result.policy === chosen.policy && size === chosen.frames}
                          title={`${result.policy}, ${size} frames`}
                          onClick={() => onChoose({ policy: result.policy, frames: size })}
                        >
                          {grouped(result.faults) + (anomalies.has(result) ? " !" : "")}
                          {hasWriteBacks && <span class="more">{` (${grouped(result.writeBacks)})`}</span>}
                        </button>
                      </td>
                    ))}
                </tr>
              ))}
            </tbody>
          </table>
        </div>
      </div>
    </section>
  );
}
