/** The mutants of a pager in TypeScript. Its types are stripped first, which keeps each line where it is. */
import { parse } from "acorn";
import { transform } from "sucrase";
import { compileText } from "./loading.js";
import { mutated, mutationsIn, withShortLoops } from "./mutations.js";

const LOOPS = { counterType: "let", giveUp: 'throw new Error("endless loop")' };

const treeOf = (text) => parse(text, { ecmaVersion: "latest", sourceType: "module", preserveParens: true });

const compile = (text) => compileText("pager.js", withShortLoops(text, treeOf(text), LOOPS));

export class ScriptMutants {
  constructor(source) {
    this.text = transform(source, { transforms: ["typescript"], disableESTransforms: true }).code;
    this.mutations = mutationsIn(this.text, treeOf(this.text));
  }

  /** Each is compiled only when it is needed, and all of them compile. */
  async prepare(mutations) {
    this.rightCode = await compile(this.text);
    return mutations;
  }

  /** With no mutation, it is the right pager's. */
  async codeOf(mutation) {
    return mutation ? compile(mutated(this.text, mutation)) : this.rightCode;
  }
}
