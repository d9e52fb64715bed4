/**
 * Spares most of the simulating. A mutant that answers a run's callbacks with the very calls that its right pager made
 * passes that run too, and to find that out needs only a recording of those calls.
 */
const CALLBACKS = ["fault", "unmap", "fork"];
const LINK = { at: undefined, machineBytes: () => 0, print() {} };

export class Replays {
  /** By the run's name. A run in which the right pager went wrong has no recording. */
  recordings = new Map();

  constructor(rightPager) {
    this.rightPager = rightPager;
  }

  /** `play` takes a pager through the run, and returns what went wrong, if anything. So does this. */
  failureOf(pager, name, play) {
    if (!this.recordings.has(name)) {
      const recording = { callNames: [], events: [] };
      const failure = play(recorded(this.rightPager, recording));
      this.recordings.set(name, failure ? undefined : recording);
    }
    const recording = this.recordings.get(name);
    return recording && repeats(pager, recording) ? undefined : play(pager);
  }
}

/** An event is a callback, or one of the calls that the pager then made. None has more than three arguments. */
function recorded(source, recording) {
  const noting = (name, action) => (a, b, c) => {
    const event = { name, a, b, c, result: undefined };
    recording.events.push(event);
    event.result = action(a, b, c);
    return event.result;
  };
  return {
    ...source,
    start(machine, link) {
      recording.callNames = Object.keys(machine);
      const calls = recording.callNames.map((name) => [
        name,
        noting(name, (...args) => machine[name](...args.filter((arg) => arg !== undefined))),
      ]);
      const pager = source.start(Object.fromEntries(calls), link);
      return Object.fromEntries(CALLBACKS.map((name) => [name, noting(name, pager[name].bind(pager))]));
    },
  };
}

function repeats(source, { callNames, events }) {
  let next = 0;
  const expecting = (name) => (a, b, c) => {
    const event = events[next++];
    if (event?.name !== name || event.a !== a || event.b !== b || event.c !== c)
      throw new Error("another call");
    return event.result;
  };
  const machine = Object.fromEntries(callNames.map((name) => [name, expecting(name)]));
  try {
    let pager;
    source.guard(LINK, () => {
      pager = source.start(machine, LINK);
    });
    while (next < events.length) {
      const { name, a, b, c } = events[next++];
      if (!CALLBACKS.includes(name)) return false;
      source.guard(LINK, () => pager[name](a, b, c));
    }
    return true;
  } catch {
    return false;
  }
}
