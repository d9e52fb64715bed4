/** The mutants of a pager in C. They are all built into one module, in which a few bytes say which of them runs. */
import { compileText } from "./loading.js";
import { mutated, mutationsIn, withShortLoops } from "./mutations.js";
import { functionsInC } from "./parse-c.js";

const LOOPS = { counterType: "int", giveUp: "__builtin_trap()" };
const MARK = "which mutant:";
const SELECTOR = `static volatile struct { char mark[16]; int number; } selected = {"${MARK}", -1};`;
const NUMBER_OFFSET = 16;

export class CMutants {
  constructor(source) {
    this.text = source;
    this.functions = functionsInC(source);
    this.mutations = this.functions.flatMap(({ body }) => mutationsIn(source, body));
  }

  /** Builds the module, and returns those of the mutations that compile. A swap of a pointer and a number does not. */
  async prepare(mutations) {
    try {
      this.code = await compileText("pager.c", this.textWith(mutations));
      return mutations;
    } catch (error) {
      const refused = [...error.message.matchAll(/^mutant-(\d+):\d+:\d+: error/gm)].map(([, number]) =>
        Number(number),
      );
      if (refused.length === 0) throw error;
      return this.prepare(
        mutations.filter((mutation) => !refused.includes(this.mutations.indexOf(mutation))),
      );
    }
  }

  /** With no mutation, it is the right pager's. */
  async codeOf(mutation) {
    const bytes = this.code.bytes.slice();
    const view = Buffer.from(bytes.buffer);
    view.writeInt32LE(this.mutations.indexOf(mutation), view.indexOf(MARK) + NUMBER_OFFSET);
    return { ...this.code, bytes };
  }

  textWith(mutations) {
    const pieces = [`${SELECTOR}\n${this.lineDirective(0)}`];
    let done = 0;
    for (const each of this.functions) {
      const own = mutations.filter(({ start }) => start >= each.start && start < each.body.end);
      pieces.push(this.text.slice(done, each.start), ...own.map((mutation) => this.copyOf(each, mutation)));
      pieces.push(this.lineDirective(each.start), this.dispatcherOf(each, own));
      done = each.body.end;
    }
    return pieces.join("");
  }

  /** The function with one mistake, under a name of its own. Its errors name the mutant as their file. */
  copyOf({ name, start, body }, mutation) {
    const number = this.mutations.indexOf(mutation);
    const growth = mutation.after.length - mutation.before.length;
    const text = mutated(this.text, mutation).slice(start, body.end + growth);
    const renamed = text.replace(`${name}(`, `mutant_${number}(`);
    return `${this.lineDirective(start, `mutant-${number}`)}${shortened(renamed)}\n`;
  }

  /** The right function, which first hands over to the selected mutant if that is one of its own. */
  dispatcherOf({ parameters, start, body }, mutations) {
    const cases = mutations
      .map((mutation) => this.mutations.indexOf(mutation))
      .map((number) => `case ${number}: return mutant_${number}(${parameters.join(", ")});`);
    const text = shortened(this.text.slice(start, body.end));
    return text.replace("{", `{ switch (selected.number) { ${cases.join(" ")} }`);
  }

  lineDirective(offset, file = "pager.c") {
    return `#line ${this.text.slice(0, offset).split("\n").length} "${file}"\n`;
  }
}

function shortened(functionText) {
  return withShortLoops(functionText, functionsInC(functionText)[0].body, LOOPS);
}
