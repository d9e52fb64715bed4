import { useEffect, useState } from "preact/hooks";
import { grouped } from "../../base/numbers.js";
import { isTyping, useClicker } from "../shell/use-clicker.js";
import type { Direction, Unit } from "../worker/moves.js";
import { SPEEDS } from "../worker/protocol.js";
import { Timeline } from "./timeline.js";
import type { MachineInWorker, Send } from "./use-machine.js";

/** Each one's key is its first letter. With Shift it goes backward. */
const FINER_UNITS: readonly Unit[] = ["line", "instruction", "step", "cycle"];
const UNITS: readonly Unit[] = ["fault", ...FINER_UNITS];

interface Props {
  readonly machine: MachineInWorker;
  readonly isShown: boolean;
  /** False while a lesson has the clicker. */
  readonly hasClicker: boolean;
}

export function Controls({ machine: { view, send, detail, loaded }, isShown, hasClicker }: Props) {
  const [speed, setSpeed] = useState(2);
  const [showsFinerSteps, showFinerSteps] = useState(false);
  const isMoving = view?.busy ?? false;
  const toggle = (direction: Direction): void =>
    send(isMoving ? { type: "pause" } : { type: "play", direction });
  const restart = (): void => send({ type: "restart" });

  useClicker(isShown && hasClicker, (direction) => send({ type: "move", unit: "scene", direction }));
  useEffect(() => {
    if (!isShown && view?.playing) send({ type: "pause" });
  }, [isShown, view?.playing]);

  useEffect(() => {
    const onKey = (event: KeyboardEvent): void => {
      if (!isShown || detail || isTyping(event) || event.ctrlKey || event.metaKey || event.altKey) return;
      const key = event.key.toLowerCase();
      const direction = event.shiftKey ? -1 : 1;
      const unit = UNITS.find((name) => name[0] === key);
      if (unit) send({ type: "move", unit, direction });
      else if (key === "p" || (key === " " && !isOnControl(event))) toggle(direction);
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
          {showsFinerSteps && (
            <button
              type="button"
              aria-label="Play backward"
              title="Play backward (Shift+P)"
              aria-keyshortcuts="Shift+P"
              onClick={() => send({ type: "play", direction: -1 })}
            >
              ◂
            </button>
          )}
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
        <UnitButtons unit="fault" send={send} />
        {/* C begins with many faults in its library, and the next line is the way past them to `main`. */}
        {loaded?.listing?.isC && !showsFinerSteps && <UnitButtons unit="line" send={send} />}
        <button
          type="button"
          class="quiet"
          aria-expanded={showsFinerSteps}
          onClick={() => showFinerSteps(!showsFinerSteps)}
        >
          Finer steps
        </button>
        {showsFinerSteps && FINER_UNITS.map((unit) => <UnitButtons key={unit} unit={unit} send={send} />)}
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
          <b data-counter="faults">{grouped(view?.faults ?? 0)}</b>
        </span>
      </div>
      <Timeline view={view} send={send} />
    </section>
  );
}

/** The space bar presses a button that has the focus, so it plays only from a place that Tab does not stop at. */
function isOnControl({ target }: KeyboardEvent): boolean {
  return !(target instanceof HTMLElement && target.tabIndex < 0);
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
