import { match } from "ts-pattern";
import { InputError } from "../../base/input-error.js";
import { utf8 } from "../../base/text.js";
import { bytesOfFile } from "../../system/inspection/guest-files.js";
import { detailOf } from "./detail.js";
import type { Engine } from "./engine.js";
import { load, loadTrial } from "./load.js";
import { inPageWords } from "./page-words.js";
import type { Reply, Request } from "./protocol.js";
import { viewOf } from "./view.js";

const MS_BETWEEN_VIEWS = 40;

let engine: Engine | undefined;
let lastLoad: Extract<Request, { type: "load" }> | undefined;
let speed = 2;
let firstFrame = 0;
let askingId = 0;
/** They outlast a load, since Play may follow it at once. */
let breakpointLines: readonly number[] = [];
let timer: ReturnType<typeof setTimeout> | undefined;
let scoutsTimer: ReturnType<typeof setTimeout> | undefined;

/** A view is sent only when the page has drawn the one before, so a slow page is never buried. */
const views = { isWanted: false, isOnItsWay: false, lastSent: 0 };

function reply(message: Reply): void {
  postMessage(message);
}

function sendView(): void {
  views.isWanted = true;
  if (!engine || views.isOnItsWay) return;
  Object.assign(views, { isWanted: false, isOnItsWay: true, lastSent: performance.now() });
  reply({ type: "view", view: viewOf(engine, firstFrame, askingId) });
}

function guarded(action: () => void): void {
  try {
    action();
  } catch (error) {
    engine?.abandon();
    reply({
      type: "failed",
      message:
        error instanceof InputError ? inPageWords(error).message : `pagewalk has a bug: ${String(error)}`,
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

function scoutAhead(): void {
  clearTimeout(scoutsTimer);
  guarded(() => {
    if (engine?.scout?.advance()) scoutsTimer = setTimeout(scoutAhead);
    else sendView();
  });
}

function handle(request: Request): void {
  const moving = (action: (engine: Engine) => void): void => {
    if (engine) action(engine);
    work();
  };
  match(request)
    .with({ type: "load" }, ({ id, job }) => {
      lastLoad = { type: "load", id, job };
      const { engine: started, ...loaded } = "work" in job ? load(job.work, job.position) : loadTrial(job);
      engine = started;
      engine?.setBreakpoints(breakpointLines);
      firstFrame = 0;
      reply({ type: "loaded", id, ...loaded });
      const cycle = "work" in job ? job.position?.cycle : job.cycle;
      moving((engine) => engine.go({ cycle: cycle ?? 0 }));
      scoutAhead();
    })
    .with({ type: "restart" }, () => {
      const terminal = engine?.debug.system.terminal;
      const hasInput = terminal && (terminal.input.length > 0 || terminal.inputEnded);
      // All that is known of the run ahead follows from its input, so only a new machine can take another.
      if (hasInput && lastLoad && "work" in lastLoad.job)
        handle({ ...lastLoad, job: { work: lastLoad.job.work } });
      else moving((engine) => engine.go({ cycle: 0 }));
    })
    .with({ type: "move" }, ({ unit, direction }) => moving((engine) => engine.move(unit, direction)))
    .with({ type: "go" }, ({ moment }) => moving((engine) => engine.go(moment)))
    .with({ type: "ask" }, ({ asking }) => {
      askingId = asking.id;
      // What a lesson rings is among the first frames.
      firstFrame = 0;
      moving((engine) => engine.ask(asking));
    })
    .with({ type: "play" }, ({ direction, until }) => moving((engine) => engine.play(direction, until)))
    .with({ type: "pause" }, () => moving((engine) => engine.pause()))
    .with({ type: "breakpoints" }, ({ lines }) => {
      breakpointLines = lines;
      engine?.setBreakpoints(lines);
      sendView();
    })
    .with({ type: "input" }, ({ text }) => {
      moving((engine) => engine.type(text === null ? null : utf8(text)));
      scoutAhead();
    })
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
      const bytes = engine && bytesOfFile(engine.debug.system, name);
      if (bytes) reply({ type: "download", name, bytes });
    })
    .with({ type: "drawn" }, () => {
      views.isOnItsWay = false;
      if (views.isWanted) sendView();
    })
    .exhaustive();
}

addEventListener("message", (event: MessageEvent<Request>) => guarded(() => handle(event.data)));
