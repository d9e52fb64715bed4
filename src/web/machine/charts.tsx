import { grouped, percent } from "../../base/numbers.js";
import { BUCKETS } from "../../hardware/timing.js";
import { PLACES } from "../picture/places.js";
import { Chart } from "../widgets/plot.js";
import type { View } from "../worker/view.js";

const HEIGHT = 165;

export function Charts({ view: { statistics, samples, summary, window, cycle } }: { view: View }) {
  const { cycles } = statistics;
  const ledger = BUCKETS.map((bucket) => ({ bucket, spent: cycles[bucket] }));
  const rates = samples.map(({ instructions, faults }, index) => {
    const before = samples[index - 1] ?? { instructions: 0, faults: 0 };
    return { x: instructions, y: (1000 * (faults - before.faults)) / (instructions - before.instructions) };
  });
  const sizes = samples.map(({ instructions, workingSet }) => ({ x: instructions, y: workingSet }));
  return (
    <>
      <div class="charts">
        <figure data-place={PLACES.ledger}>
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
        <OverTime title="Faults per 1,000 instructions" points={rates} colour="var(--bad)" />
        <OverTime title={`Working set, W(t, ${grouped(window)})`} points={sizes} colour="var(--accent)" />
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

function OverTime({
  title,
  points,
  colour,
}: {
  title: string;
  points: readonly { x: number; y: number }[];
  colour: string;
}) {
  const last = points.at(-1);
  return (
    <figure>
      <figcaption>{title}</figcaption>
      <Chart
        label={`${title} over time, now ${Math.round(last?.y ?? 0)}`}
        height={HEIGHT}
        version={`${points.length} ${last?.x} ${last?.y}`}
        options={(plot) => ({
          marginLeft: 44,
          marginBottom: 36,
          x: { label: "instructions", tickFormat: "~s", ticks: 4, labelOffset: 32 },
          y: { label: null, grid: true, zero: true, ticks: 4 },
          marks: [plot.lineY(points, { x: "x", y: "y", curve: "step-before", stroke: colour })],
        })}
      />
    </figure>
  );
}
