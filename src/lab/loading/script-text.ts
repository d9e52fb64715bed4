/**
 * Joins a script's modules into one text, with the variables that its marks write to.
 * A *place* is a line of that text, so one number names both a file and a line.
 */
import type { PagerLine } from "../source.js";

/** Plain data, so that it can be sent to another thread. The first module is the main one. */
export interface ScriptCode {
  readonly language: "script";
  readonly modules: readonly ScriptModule[];
}

export interface ScriptModule {
  readonly name: string;
  /** The place of its first line. */
  readonly firstPlace: number;
  readonly code: string;
  /** Which module each of its imports leads to. */
  readonly targets: ReadonlyMap<string, number>;
}

/** What the text gives, when it is evaluated and then called. */
export interface MarkedScript {
  readonly modules: readonly ((scope: object) => void)[];
  /** The place of the last call in this turn, or else of the last loop, or else 0. */
  place(): number;
  beginTurn(): void;
}

/** `endBatch` is given the place of the last loop, or of the last call if there has been no loop. */
export type ScriptMaker = (batch: number, endBatch: (place: number) => void) => MarkedScript;

/** What a stack trace calls the text. */
export const SCRIPT_URL = "pagewalk-pager";

/** The first line of the text is not the pager's. */
export const FIRST_PLACE = 2;

/** `AT_CALL(place, value)` takes a step, and gives the value back. */
export const AT_CALL = "pagewalk$call";

const STEP = "if(!--pagewalk$steps)pagewalk$endBatch();";

/** It has no call in it, since a loop may go round very many times. */
export function loopMark(place: number): string {
  return `pagewalk$loop=${place};${STEP}`;
}

/** The globals that each run of a module is given, in place of the engine's own. */
const SCOPE =
  "module,exports,require,Math,Date,performance,console,setTimeout,setInterval,setImmediate,queueMicrotask";

const BEGINNING = [
  "(function (pagewalk$batch, pagewalk$tell) {",
  "var pagewalk$place = 0, pagewalk$loop = 0, pagewalk$steps = 0;",
  // If the lab throws, the very next step comes here again.
  "function pagewalk$endBatch() { pagewalk$steps = 1; pagewalk$tell(pagewalk$loop || pagewalk$place); pagewalk$steps = pagewalk$batch; }",
  `function ${AT_CALL}(place, value) { pagewalk$place = place; ${STEP} return value; }`,
  "return { place: () => pagewalk$place || pagewalk$loop,",
  "beginTurn() { pagewalk$place = pagewalk$loop = 0; pagewalk$steps = pagewalk$batch; },",
  "modules: [",
].join(" ");

export function textOf({ modules }: ScriptCode): string {
  // The inner function lets a module declare names of its own that hide those of the scope.
  const wrapped = modules.map(({ code }) => `function ({${SCOPE}}) {(() => {${code}\n})()},`);
  return [BEGINNING, ...wrapped, "]}})", `//# sourceURL=${SCRIPT_URL}`].join("\n");
}

export function placeAfter({ firstPlace, code }: ScriptModule): number {
  const lines = code.split(/[\n\u2028\u2029]/).length;
  // One more line closes the module's function.
  return firstPlace + lines + 1;
}

/** The pager could have made the place up, so it is checked. */
export function lineOf({ modules }: ScriptCode, place: number): PagerLine | undefined {
  if (!Number.isInteger(place)) return undefined;
  const module = modules.findLast(({ firstPlace }) => firstPlace <= place);
  return module && { file: module.name, line: place - module.firstPlace + 1 };
}

/** The innermost place in a stack trace that is the pager's own. */
export function placeInStack(stack: string): number | undefined {
  const frames = stack.matchAll(new RegExp(`${SCRIPT_URL}:(\\d+)`, "g"));
  return Array.from(frames, ([, place]) => Number(place)).find((place) => place >= FIRST_PLACE);
}
