// A snapshot misses state in a closure, in a module's variable or in a frozen object. This finds such state by
// looking where a snapshot cannot, before a run and after going back. The linter refuses `#private` fields.
import { expect, test } from "vitest";
import { Snapshot } from "../../src/base/snapshot.js";
import { POLICY_NAMES } from "../../src/replacement/policies.js";
import { EVERY_CACHE } from "../support/arbitraries.js";
import { liveInstances, variableReader } from "../support/closures.js";
import { boot } from "../support/machine.js";
import { plantState } from "../support/planted-state.js";
import { fieldsFrom } from "../support/state.js";

/** Modules' variables that only remember results, for speed: decoded words, parsed meanings and assembled demos. */
const CACHES = ["known", "expressions", "shipped"];

function allFieldsFrom(roots) {
  const variablesOf = variableReader();
  return fieldsFrom(roots, (closure) => {
    const variables = Object.entries(variablesOf(closure));
    return Object.fromEntries(variables.filter(([name]) => !CACHES.includes(name)));
  });
}

/** Instances that `build` has made and no field leads to. Only a closure can be keeping them alive. */
function withOrphans(build) {
  const older = new WeakSet(liveInstances());
  const built = build();
  const reached = new Set([built]);
  for (const object of reached) {
    if (ArrayBuffer.isView(object)) continue;
    const children = object instanceof Map || object instanceof Set ? [...object] : Object.values(object);
    for (const child of children) if (typeof child === "object" && child !== null) reached.add(child);
  }
  const orphans = liveInstances().filter((instance) => !older.has(instance) && !reached.has(instance));
  return { built, orphans };
}

/** The paths of the fields that `change` alters and a snapshot does not put back. */
function notRewound(saved, orphans, change) {
  const roots = { ...saved, orphans };
  const snapshot = new Snapshot(saved);
  const before = allFieldsFrom(roots);
  change();
  snapshot.restore();
  const after = allFieldsFrom(roots);
  return Object.keys({ ...before, ...after }).filter((path) => before[path] !== after[path]);
}

const RUNS = [
  {
    program: "cow",
    settings: { ...EVERY_CACHE, frames: 6, zeroPage: true, aslr: true, classifyMisses: true },
  },
  { program: "cow", settings: { frames: 4 }, from: 100 },
  { program: "thrash", settings: { ...EVERY_CACHE, tlbPolicy: "random" }, from: 500 },
  { program: "fork-exec", settings: { table: "inverted", frames: 8, asid: true } },
  {
    program: "mmap",
    settings: { table: "sv39", frames: 6, tableFrames: 6, hugePages: 1, walker: "software" },
  },
  { program: "thrash", settings: { daemon: "1:1", prepage: 2, allocation: "equal", loadControl: true } },
  ...POLICY_NAMES.filter((policy) => policy !== "opt").map((policy) => ({
    program: "swap",
    settings: { policy },
  })),
];

/** A snapshot that is taken part of the way also has the objects that a run makes as it goes. */
function startRuns() {
  return RUNS.map(({ program, settings, from = 0 }) => {
    const { system } = boot(program, { ...settings, quantum: 3000 }, { hot: 20 });
    system.run({ instruction: from });
    return system;
  });
}

test("a snapshot puts back all that a run changes, in closures and frozen objects too", () => {
  const { built: systems, orphans } = withOrphans(startRuns);
  const saved = { runs: systems.map(({ machine, kernel }) => ({ machine, kernel })) };
  const paths = notRewound(saved, orphans, () => {
    for (const system of systems) system.run({ instruction: 3000 });
  });
  expect(paths).toEqual([]);
});

test("that check finds state in a frozen object, a closure, a module, or an instance that only a hook holds", () => {
  const { built: planted, orphans } = withOrphans(plantState);
  expect(notRewound(planted, orphans, planted.change)).toEqual([
    "frozen",
    "change.inModule",
    "change.inClosure",
    "change.frozen",
    "change.planted",
    "orphans.0.count",
  ]);
});
