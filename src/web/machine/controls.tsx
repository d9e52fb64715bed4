import { useEffect, useState } from "preact/hooks";
import { grouped } from "../../base/numbers.js";
import type { Direction, Unit } from "../moves.js";
import { SPEEDS } from "../protocol.js";
import type { Send } from "../use-machine.js";
import type { View } from "../worker/view.js";

/** Each one's key is its first letter. With Shift it goes backward. */
const UNITS: readonly Unit[] = ["cycle", "step", "instruction", "line", "fault"];

interface Props {
  readonly view: View | undefined;
  readonly send: Send;
  readonly hasKeys: boolean;
}

export function Controls({ view, send, hasKeys }: Props) {
  const [speed, setSpeed] = useState(2);
  const isMoving = view?.busy ?? false;
  const toggle = (direction: Direction): void =>
    send(isMoving ? { type: "pause" } : { type: "play", direction });
  const restart = (): void => send({ type: "go", place: { cycle: 0 } });

  useEffect(() => {
    const onKey = (event: KeyboardEvent): void => {
      const isTyping =
        event.target instanceof Element &&
        event.target.closest("input:not([type=range]), select, textarea, .cm-editor");
      if (!hasKeys || isTyping || event.ctrlKey || event.metaKey || event.altKey) return;
      const key = event.key.toLowerCase();
      const direction = event.shiftKey ? -1 : 1;
      const unit = UNITS.find((name) => name[0] === key);
      if (unit) send({ type: "move", unit, direction });
      else if (key === "p" || (key === " " && event.target === document.body)) toggle(direction);
      else if (key === "r") restart();
      else return;
      event.preventDefault();
    };
    addEventListener("keydown", onKey);
    return () => removeEventListener("keydown", onKey);
  });

  function changeSpeed(chosen: number): void {
    setSpeed(chosen);
    send({ type: "speed", speed: chosen });
  }

  return (
    <section class="controls" aria-label="Controls">
      <div class="buttons">
        <button type="button" onClick={restart} title="Key: R" aria-keyshortcuts="R">
          Restart
        </button>
        <span class="pair">
          <button
            type="button"
            aria-label="Play backward"
            title="Play backward (Shift+P)"
            aria-keyshortcuts="Shift+P"
            onClick={() => send({ type: "play", direction: -1 })}
          >
            ◂
          </button>
          <button
            type="button"
            class="primary"
            title="Key: P"
            aria-keyshortcuts="P"
            onClick={() => toggle(1)}
          >
            {isMoving ? "Pause" : "Play"}
          </button>
        </span>
        {UNITS.map((unit) => (
          <UnitButtons key={unit} unit={unit} send={send} />
        ))}
        <label class="speed">
          Speed
          <input
            type="range"
            min={0}
            max={SPEEDS.length - 1}
            value={speed}
            aria-valuetext={SPEEDS[speed]}
            onInput={({ currentTarget }) => changeSpeed(Number(currentTarget.value))}
          />
          <span aria-hidden="true">{SPEEDS[speed]}</span>
        </label>
        <span class="counters">
          cycle <b data-counter="cycles">{grouped(view?.cycle ?? 0)}</b> · instructions{" "}
          <b data-counter="instructions">{grouped(view?.statistics.instructions ?? 0)}</b> · faults{" "}
          <b data-counter="faults">{grouped(view?.statistics.faults.total ?? 0)}</b>
        </span>
      </div>
      <Timeline view={view} send={send} />
    </section>
  );
}

function UnitButtons({ unit, send }: { unit: Unit; send: Send }) {
  const key = unit.charAt(0).toUpperCase();
  const move = (direction: Direction) => () => send({ type: "move", unit, direction });
  return (
    <span class="pair">
      <button
        type="button"
        aria-label={`Previous ${unit}`}
        title={`Previous ${unit} (Shift+${key})`}
        aria-keyshortcuts={`Shift+${key}`}
        onClick={move(-1)}
      >
        ◂
      </button>
      <button
        type="button"
        aria-label={`Next ${unit}`}
        title={`Next ${unit} (${key})`}
        aria-keyshortcuts={key}
        onClick={move(1)}
      >
        <u>{key}</u>
        {unit.slice(1)} ▸
      </button>
    </span>
  );
}

function Timeline({ view, send }: Omit<Props, "hasKeys">) {
  const { cycle = 0, frontier = 0, faultMarks = [] } = view ?? {};
  const go = (to: number): void =>
    send({ type: "go", place: { cycle: Math.max(0, Math.min(frontier, Math.round(to))) } });
  const onKeyDown = (event: KeyboardEvent): void => {
    // The slider's own step of one cycle would be no use on a long run.
    const direction = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1 }[event.key];
    if (!direction) return;
    event.preventDefault();
    go(cycle + direction * Math.ceil(frontier / 100));
  };
  return (
    <div class="timeline">
      <svg viewBox="0 0 1000 10" preserveAspectRatio="none" aria-hidden="true">
        <path
          d={faultMarks.map((mark) => `M${((1000 * mark) / Math.max(1, frontier)).toFixed(1)},0v10`).join("")}
        />
      </svg>
      <input
        type="range"
        aria-label="Timeline, with a mark at each fault"
        aria-valuetext={`cycle ${grouped(cycle)} of ${grouped(frontier)}`}
        min={0}
        max={frontier}
        value={cycle}
        onKeyDown={onKeyDown}
        onInput={({ currentTarget }) => go(Number(currentTarget.value))}
      />
    </div>
  );
}
