import { grouped } from "../../base/numbers.js";
import type { View } from "../worker/view.js";
import type { Send } from "./use-machine.js";

/** While the run's end is not known, the slider is this much longer than what is, so that its thumb is not at the end. */
const ROOM_FOR_MORE = 1.25;

export function Timeline({ view, send }: { view: View | undefined; send: Send }) {
  const cycle = view?.cycle ?? 0;
  const { knownCycles = 0, isWhole = true, faultMarks = [] } = view?.timeline ?? {};
  const length = Math.max(1, isWhole ? knownCycles : Math.ceil(knownCycles * ROOM_FOR_MORE));
  const go = (to: number): void =>
    send({ type: "go", moment: { cycle: Math.max(0, Math.min(length, Math.round(to))) } });
  const onKeyDown = (event: KeyboardEvent): void => {
    // The slider's own step of one cycle would be no use on a long run.
    const direction = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1 }[event.key];
    if (!direction) return;
    event.preventDefault();
    go(cycle + direction * Math.ceil(length / 100));
  };
  return (
    <div class="timeline">
      <svg viewBox="0 0 1000 10" preserveAspectRatio="none" aria-hidden="true">
        <path d={faultMarks.map((mark) => `M${((1000 * mark) / length).toFixed(1)},0v10`).join("")} />
      </svg>
      <input
        type="range"
        aria-label="Timeline, with a mark at each fault"
        title="The whole run. Each red mark is a fault."
        aria-valuetext={`cycle ${grouped(cycle)} of ${isWhole ? "" : "at least "}${grouped(knownCycles)}`}
        min={0}
        max={length}
        value={cycle}
        onKeyDown={onKeyDown}
        onInput={({ currentTarget }) => go(Number(currentTarget.value))}
      />
    </div>
  );
}
