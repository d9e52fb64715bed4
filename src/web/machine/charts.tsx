import { grouped, percent } from "../../base/numbers.js";
import { BUCKETS } from "../../hardware/timing.js";
import { Chart } from "../plot.js";
import type { View } from "../worker/view.js";

const HEIGHT = 165;
const TIME_AXIS = { label: "instructions", tickFormat: "~s", ticks: 4, labelOffset: 32 };

export function Charts({ view: { statistics, samples, summary, window, cycle } }: { view: View }) {
  const { cycles } = statistics;
  const ledger = BUCKETS.map((bucket) => ({ bucket, spent: cycles[bucket] }));
  const rates = samples.map(({ instructions, faults }, index) => {
    const before = samples[index - 1] ?? { instructions: 0, faults: 0 };
    return { instructions, rate: (1000 * (faults - before.faults)) / (instructions - before.instructions) };
  });
  const overTime = { marginLeft: 44, marginBottom: 36, x: TIME_AXIS };
  const version = samples.at(-1)?.cycle;
  return (
    <>
      <div class="charts">
        <figure>
          <figcaption>Where the cycles went</figcaption>
          <Chart
            label={ledger.map(({ bucket, spent }) => `${bucket} ${percent(spent, cycles.total)}`).join(", ")}
            height={HEIGHT}
            version={cycle}
            options={(plot) => ({
              marginLeft: 62,
              marginRight: 50,
              x: { axis: null, domain: [0, Math.max(1, ...ledger.map(({ spent }) => spent))] },
              y: { label: null, domain: BUCKETS },
              marks: [
                plot.barX(ledger, { x: "spent", y: "bucket", fill: "var(--accent)" }),
                plot.text(ledger, {
                  x: "spent",
                  y: "bucket",
                  text: ({ spent }) => percent(spent, cycles.total),
                  textAnchor: "start",
                  dx: 4,
                }),
              ],
            })}
          />
        </figure>
        <figure>
          <figcaption>Faults per 1,000 instructions</figcaption>
          <Chart
            label={`The fault rate over time, now ${Math.round(rates.at(-1)?.rate ?? 0)}`}
            height={HEIGHT}
            version={version}
            options={(plot) => ({
              ...overTime,
              y: { label: null, grid: true, zero: true, ticks: 4 },
              marks: [
                plot.lineY(rates, {
                  x: "instructions",
                  y: "rate",
                  curve: "step-before",
                  stroke: "var(--bad)",
                }),
              ],
            })}
          />
        </figure>
        <figure>
          <figcaption>Working set, W(t, {grouped(window)})</figcaption>
          <Chart
            label={`The working set over time, now ${samples.at(-1)?.workingSet ?? 0} pages`}
            height={HEIGHT}
            version={version}
            options={(plot) => ({
              ...overTime,
              y: { label: null, grid: true, zero: true, ticks: 4 },
              marks: [
                plot.lineY(samples, {
                  x: "instructions",
                  y: "workingSet",
                  curve: "step-before",
                  stroke: "var(--accent)",
                }),
              ],
            })}
          />
        </figure>
      </div>
      <dl class="summary">
        {summary.map(({ label, text }) => (
          <div key={label}>
            <dt>{label}</dt>
            <dd>{text}</dd>
          </div>
        ))}
      </dl>
    </>
  );
}
