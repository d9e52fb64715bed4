/** The page's machine, without a browser. */
import { load } from "../../src/web/worker/load.js";
import { viewOf } from "../../src/web/worker/view.js";

export const SPEED = { steady: 2, quick: 4, full: 6 };

/** Opens the work as the page does. With a `position`, it opens it as a link does. */
export function openEngine(work, position) {
  const { engine, problem } = load({ args: "", settings: {}, files: [], source: "", ...work }, position);
  if (problem) throw new Error(problem.message);
  const view = () => viewOf(engine, 0, 0);

  /** Starts something, and gives the view once it is over. With `slices`, it presses Pause after so many. */
  function after(start, { slices = Infinity, speed = SPEED.full } = {}) {
    start(engine);
    for (let slice = 0; slice < slices && engine.busy; slice++) engine.work(speed);
    engine.pause();
    return view();
  }

  after(() => engine.go({ cycle: position?.cycle ?? 0 }));
  return { view, after, move: (unit, direction = 1) => after(() => engine.move(unit, direction)) };
}
