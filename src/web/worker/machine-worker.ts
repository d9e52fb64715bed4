import { match } from "ts-pattern";
import { InputError } from "../../base/input-error.js";
import { utf8 } from "../../base/text.js";
import type { Reply, Request } from "../protocol.js";
import { detailOf } from "./detail.js";
import type { Engine } from "./engine.js";
import { load } from "./load.js";
import { viewOf } from "./view.js";

const MS_BETWEEN_VIEWS = 40;

let engine: Engine | undefined;
let speed = 2;
let firstFrame = 0;
let timer: ReturnType<typeof setTimeout> | undefined;

/** A view is sent only when the page has drawn the one before, so a slow page is never buried. */
const views = { isWanted: false, isOnItsWay: false, lastSent: 0 };

function reply(message: Reply): void {
  postMessage(message);
}

function sendView(): void {
  views.isWanted = true;
  if (!engine || views.isOnItsWay) return;
  Object.assign(views, { isWanted: false, isOnItsWay: true, lastSent: performance.now() });
  reply({ type: "view", view: viewOf(engine, firstFrame) });
}

function guarded(action: () => void): void {
  try {
    action();
  } catch (error) {
    engine?.pause();
    reply({
      type: "failed",
      message: error instanceof InputError ? error.message : `pagewalk has a bug: ${String(error)}`,
    });
    sendView();
  }
}

/** Does a slice of whatever is under way, and comes back after any waiting message has been heard. */
function work(): void {
  clearTimeout(timer);
  guarded(() => {
    const delay = engine?.work(speed);
    if (delay !== 0 || performance.now() - views.lastSent >= MS_BETWEEN_VIEWS) sendView();
    if (delay !== undefined) timer = setTimeout(work, delay);
  });
}

function handle(request: Request): void {
  const moving = (action: (engine: Engine) => void): void => {
    if (engine) action(engine);
    work();
  };
  match(request)
    .with({ type: "load" }, ({ id, work, position }) => {
      const { engine: started, ...loaded } = load(work, position);
      engine = started;
      firstFrame = 0;
      reply({ type: "loaded", id, ...loaded });
      moving((engine) => engine.go({ cycle: position?.cycle ?? 0 }));
    })
    .with({ type: "move" }, ({ unit, direction }) => moving((engine) => engine.move(unit, direction)))
    .with({ type: "go" }, ({ place }) => moving((engine) => engine.go(place)))
    .with({ type: "ask" }, ({ place, question, id }) => moving((engine) => engine.ask(place, question, id)))
    .with({ type: "play" }, ({ direction }) => moving((engine) => engine.play(direction)))
    .with({ type: "pause" }, () => moving((engine) => engine.pause()))
    .with({ type: "breakpoints" }, ({ lines }) => engine?.setBreakpoints(lines))
    .with({ type: "input" }, ({ text }) => moving((engine) => engine.type(text === null ? null : utf8(text))))
    .with({ type: "speed" }, (message) => {
      speed = message.speed;
    })
    .with({ type: "frames" }, ({ first }) => {
      firstFrame = first;
      sendView();
    })
    .with(
      { type: "detail" },
      ({ subject }) => engine && reply({ type: "detail", detail: detailOf(engine.debug, subject) }),
    )
    .with({ type: "download" }, ({ name }) => {
      const kernel = engine?.debug.system.kernel;
      const file = kernel?.files.byName.get(name);
      if (kernel && file) reply({ type: "download", name, bytes: kernel.memory.filePages.contentsOf(file) });
    })
    .with({ type: "drawn" }, () => {
      views.isOnItsWay = false;
      if (views.isWanted) sendView();
    })
    .exhaustive();
}

addEventListener("message", (event: MessageEvent<Request>) => guarded(() => handle(event.data)));
