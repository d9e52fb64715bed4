/** Runs a pager that `compile-script.ts` has prepared, in the host's own engine or in the sandbox. */
import { InputError } from "../../base/input-error.js";
import { Random } from "../../base/random.js";
import { printable, quote } from "../../base/text.js";
import type { Machine, Pager } from "../machine.js";
import { valueInWords } from "../memory/arguments.js";
import { PagerFailure, type PagerLine, type PagerLink, type PagerSource } from "../source.js";
import type { PagerHost } from "./host.js";
import { ALLOWANCES, type Allowance, Limits } from "./limits.js";
import { CALLBACKS, makeRuntime, type Outside, type Runtime, type RuntimePlan } from "./script-runtime.js";
import { lineOf, placeInStack, type ScriptCode, textOf } from "./script-text.js";

export type { ScriptCode };

/** What runs a script's text. */
export interface Engine {
  readonly allowance: Allowance;
  /** Whether the script may have the host's modules. */
  readonly isSandbox: boolean;
  /** Gives a function that makes a runtime, for one run. The runtime of the run before may then no longer work. */
  prepare(text: string, outside: Outside, plan: RuntimePlan, limits: Limits): () => Runtime;
}

/** Here the script is code like any other, and has the user's rights. */
export const OWN_ENGINE: Engine = {
  allowance: ALLOWANCES.script,
  isSandbox: false,
  prepare(text, outside, plan) {
    // biome-ignore lint/security/noGlobalEval: to run the user's own pager is the purpose
    const makeScript = globalThis.eval(text);
    return () => makeRuntime(makeScript, outside, plan);
  },
};

const LONGEST_ERROR = 300;
const NO_ASYNC =
  "A pager cannot be async, and has no need to be: the disk has finished when its calls return.";

/** All that the script sees of a mistake or a limit. If it catches this, the turn has still failed. */
export const STOPPED = Object.freeze(new Error("the pager has been stopped"));

export function scriptSource(code: ScriptCode, host: PagerHost, engine: Engine): PagerSource {
  const script = new Script(code, host, engine);
  const name = code.modules[0]?.name ?? "";
  return Object.freeze({
    name,
    spell: (word) => word,
    beginStage: () => script.limits.beginStage(),
    start: (machine, link) => script.start(machine, link),
    guard: (link, action) => script.limits.runTurn(link, action),

    checkLoads(link) {
      let isPager: boolean | undefined;
      this.guard(link, () => {
        isPager = script.load(link);
      });
      if (isPager) return;
      throw new InputError(
        `${printable(name)} is no pager: it needs \`export default function (machine) { return { fault }; }\``,
      );
    },
  } satisfies PagerSource);
}

/** One pager, from its start to the end of its program. */
interface Run {
  readonly runtime: Runtime;
  readonly link: PagerLink;
  readonly calls: readonly ((...args: unknown[]) => unknown)[];
  readonly chance: Random;
}

class Script {
  readonly limits: Limits;
  private newRuntime: (() => Runtime) | undefined;
  /** The run whose turn it is. */
  private run!: Run;
  /** The place that the script has named, while it is asking something of the lab. */
  private askedAt: number | undefined;

  constructor(
    private readonly code: ScriptCode,
    private readonly host: PagerHost,
    private readonly engine: Engine,
  ) {
    this.limits = new Limits(host, engine.allowance, () => this.line(this.placeNow()));
  }

  load(link: PagerLink): boolean | undefined {
    return this.beginRun(link, []).runtime.load();
  }

  start(machine: Machine, link: PagerLink): Pager {
    const run = this.beginRun(link, Object.values(machine));
    const defined = run.runtime.start(Object.keys(machine).join())?.split(",") ?? [];
    const pager: Partial<Pager> = {};
    for (const [index, name] of CALLBACKS.entries()) {
      if (!defined.includes(name)) continue;
      pager[name] = (first: number, second: number, third: number | boolean = 0): void => {
        this.run = run;
        run.runtime.take(index, first, second, Number(third));
      };
    }
    return pager as Pager;
  }

  private beginRun(link: PagerLink, calls: Run["calls"]): Run {
    const { code, engine } = this;
    const plan = { batch: engine.allowance.batch, targets: code.modules.map(({ targets }) => [...targets]) };
    try {
      this.newRuntime ??= engine.prepare(textOf(code), this.outside(), plan, this.limits);
    } catch (thrown) {
      // The compiler knows syntax that is too new for some engines.
      if (!(thrown instanceof Error)) throw thrown;
      throw this.crash(0, `${thrown.name}: ${thrown.message}`, thrown.stack ?? "");
    }
    this.run = { runtime: this.newRuntime(), link, calls, chance: new Random(1) };
    return this.run;
  }

  private outside(): Outside {
    const { limits, host } = this;
    const noteFailure = (failure: PagerFailure): void => {
      limits.failure ??= failure;
    };
    return {
      call: (index, place, first, second, third) =>
        this.answer(place, () => {
          const { link, calls } = this.run;
          link.at = this.line(place);
          // The script can tamper with the runtime, so this may be anything, even "constructor".
          return calls[Number(index)]?.(first, second, third);
        }),
      endBatch: (place) => this.answer(place, () => limits.countBatch()),
      print: (place, ...values) => {
        const text = host.format(values);
        this.answer(place, () => {
          limits.countPrint();
          this.run.link.print(text, this.line(place));
        });
      },
      builtIn: (place, name) => this.answer(place, () => this.builtIn(name)),
      random: () => this.run.chance.below(2 ** 32) / 2 ** 32,
      threwError: (place, words, stack) => noteFailure(this.crash(place, words, stack)),
      threwValue: (place, value) =>
        noteFailure(new PagerFailure("crash", `threw ${valueInWords(value)}`, this.line(place))),
      returnedPromise: () =>
        noteFailure(new PagerFailure("crash", "returned a promise", undefined, NO_ASYNC)),
    };
  }

  private answer<Result>(place: number, action: () => Result): Result {
    if (this.limits.failure) throw STOPPED;
    this.askedAt = place;
    try {
      return action();
    } catch (thrown) {
      // If it is the machine that has found a mistake, the machine has kept that, and reports it in place of this.
      const words = thrown instanceof Error ? `${thrown.name}: ${thrown.message}` : "";
      this.limits.failure ??= this.crash(place, words, "");
      throw STOPPED;
    } finally {
      this.askedAt = undefined;
    }
  }

  private builtIn(name: string): unknown {
    if (this.engine.isSandbox)
      this.limits.refuse(`imports ${quote(name)}, and in the sandbox a pager has only its own files`);
    return (
      this.host.builtIn(name) ??
      this.limits.refuse(`imports ${quote(name)}, which is neither one of its own files nor built into Node`)
    );
  }

  private crash(place: number, words: string, stack: string): PagerFailure {
    const [firstLine = ""] = words.slice(0, LONGEST_ERROR).split("\n", 1);
    // An engine may quote the code as it was prepared.
    const unmarked = firstLine.replaceAll("pagewalk$call(...)", "…");
    const deed = `threw ${printable(unmarked).replace(/\.$/, "")}`;
    const isMissing = this.engine.isSandbox && words.startsWith("ReferenceError");
    const advice = isMissing
      ? "The sandbox has the language itself and console, and nothing of Node's."
      : undefined;
    return new PagerFailure("crash", deed, this.line(placeInStack(stack) ?? place), advice);
  }

  private placeNow(): number {
    return this.askedAt ?? placeInStack(new Error().stack ?? "") ?? this.run.runtime.place();
  }

  private line(place: number): PagerLine | undefined {
    return lineOf(this.code, place);
  }
}
