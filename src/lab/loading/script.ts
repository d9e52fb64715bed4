/** Runs a pager that `compile-script.ts` has prepared. It is code like any other, and has the user's rights. */
import { InputError } from "../../base/input-error.js";
import { Random } from "../../base/random.js";
import { printable, quote } from "../../base/text.js";
import type { Machine, Pager } from "../machine.js";
import { valueInWords } from "../memory/arguments.js";
import type { PagerLine } from "../source.js";
import { PagerFailure, type PagerLink, type PagerSource } from "../source.js";
import type { PagerHost } from "./host.js";
import { ScriptLimits } from "./script-limits.js";

/** Plain data, so that it can be sent to another thread. The first module is the main one. */
export interface ScriptCode {
  readonly language: "script";
  readonly modules: readonly ScriptModule[];
}

export interface ScriptModule {
  readonly name: string;
  readonly code: string;
  /** Which module each of its imports leads to. */
  readonly targets: ReadonlyMap<string, number>;
}

/** The functions that a prepared script calls, to say where it is. */
export const AT_LINE = "pagewalk$line";
export const AT_LOOP = "pagewalk$loop";

/** A stack trace calls each module this, with its number. `new Function` puts two lines in front of the code. */
const MODULE_URL = "pagewalk-pager-";
const LINES_ADDED = 2;
const LONGEST_ERROR = 300;

export function scriptSource({ modules }: ScriptCode, host: PagerHost): PagerSource {
  const limits = new ScriptLimits(host);
  const name = modules[0]?.name ?? "";
  return Object.freeze({
    name,
    spell: (word) => word,

    start(machine, link) {
      const exported = new ModuleLoader(modules, host, link, limits).load(0);
      return factoryIn(exported, name)(machine);
    },

    guard(link, action) {
      limits.beginTurn();
      try {
        action();
      } catch (thrown) {
        if (thrown instanceof PagerFailure || thrown instanceof InputError) throw thrown;
        const at = lineInStack(thrown, modules) ?? link.at;
        throw limits.failure ?? new PagerFailure("crash", `threw ${errorInWords(thrown)}`, at);
      }
      if (limits.failure) throw limits.failure;
    },

    checkLoads(link) {
      this.guard(link, () => factoryIn(new ModuleLoader(modules, host, link, limits).load(0), name));
    },
  } satisfies PagerSource);
}

function factoryIn(exported: unknown, name: string): (machine: Machine) => Pager {
  const factory = (exported as { default?: unknown } | null)?.default ?? exported;
  if (typeof factory === "function") return factory as (machine: Machine) => Pager;
  throw new InputError(
    `${printable(name)} is no pager: it needs \`export default function (machine) { return { fault }; }\``,
  );
}

/** Runs the modules afresh, so that even what they keep at their top level starts anew. */
class ModuleLoader {
  private readonly loaded = new Map<number, { exports: unknown }>();
  private readonly globals: Readonly<Record<string, unknown>>;

  constructor(
    private readonly modules: readonly ScriptModule[],
    private readonly host: PagerHost,
    private readonly link: PagerLink,
    private readonly limits: ScriptLimits,
  ) {
    this.globals = repeatableGlobals((...values) => link.print(host.format(values), link.at));
  }

  load(number: number): unknown {
    const known = this.loaded.get(number);
    if (known) return known.exports;
    const { name, code, targets } = this.modules[number] as ScriptModule;
    const module = { exports: {} };
    this.loaded.set(number, module);
    const require = (specifier: string): unknown => {
      const target = targets.get(specifier);
      return target === undefined ? this.builtIn(specifier) : this.load(target);
    };
    const scope = { ...this.globals, ...this.marksFor(name), module, exports: module.exports, require };
    // The inner function lets the script declare names of its own that hide these.
    const body = `(() => {${code}\n})();\n//# sourceURL=${MODULE_URL}${number}`;
    new Function(...Object.keys(scope), body)(...Object.values(scope));
    return module.exports;
  }

  private builtIn(specifier: string): unknown {
    const module = this.host.builtIn(specifier);
    if (module) return module;
    const deed = `imports ${quote(specifier)}, which is neither one of its own files nor built into Node`;
    throw new PagerFailure("crash", deed, this.link.at);
  }

  private marksFor(file: string): Record<string, unknown> {
    const { link, limits } = this;
    const lines: PagerLine[] = [];
    const mark = (line: number, value?: unknown): unknown => {
      lines[line] ??= { file, line };
      link.at = lines[line];
      limits.step(link);
      return value;
    };
    const markLoop = (line: number): void => {
      mark(line);
      limits.loop = link.at;
    };
    return { [AT_LINE]: mark, [AT_LOOP]: markLoop };
  }
}

/** A run must be the same each time, or it could not be rewound. So chance is seeded, and time is a counter. */
function repeatableGlobals(print: (...values: unknown[]) => void): Record<string, unknown> {
  const chance = new Random(1);
  let time = 0;
  const now = (): number => ++time;
  const replacing = (name: string, changes: Record<string, unknown>): object =>
    new Proxy(Reflect.get(globalThis, name), {
      get: (real, key) => (Object.hasOwn(changes, key) ? Reflect.get(changes, key) : Reflect.get(real, key)),
    });
  const assert = (isTrue: unknown, ...values: unknown[]): void => {
    if (!isTrue) print("Assertion failed:", ...values);
  };
  return {
    Math: Object.create(Math, { random: { value: () => chance.below(2 ** 32) / 2 ** 32 } }),
    Date: replacing("Date", { now }),
    performance: { now },
    console: new Proxy({}, { get: (_, method) => (method === "assert" ? assert : print) }),
  };
}

function errorInWords(thrown: unknown): string {
  if (!(thrown instanceof Error)) return valueInWords(thrown);
  const [firstLine = ""] = `${thrown.name}: ${thrown.message}`.split("\n", 1);
  // An engine may quote the code as it was prepared.
  const unmarked = firstLine.replaceAll(/pagewalk\$line\(\.\.\.\)/g, "…");
  return printable(unmarked.slice(0, LONGEST_ERROR)).replace(/\.$/, "");
}

function lineInStack(thrown: unknown, modules: readonly ScriptModule[]): PagerLine | undefined {
  const stack = thrown instanceof Error ? String(thrown.stack) : "";
  const [, number, line] = new RegExp(`${MODULE_URL}(\\d+):(\\d+)`).exec(stack) ?? [];
  const file = modules[Number(number)]?.name;
  return file === undefined ? undefined : { file, line: Number(line) - LINES_ADDED };
}
