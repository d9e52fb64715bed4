/** The small mistakes that are made in a pager. Each replaces the text of one node of its tree. */
import { full } from "acorn-walk";

const DROPPABLE = ["ExpressionStatement", "ReturnStatement", "ContinueStatement", "BreakStatement"];
const OFF_BY_ONE = { "<": "<=", "<=": "<", ">": ">=", ">=": ">" };
const OTHER_LOGIC = { "&&": "||", "||": "&&" };
const WITH_DROPPABLE_OPERANDS = ["&&", "||", "??", "&", "|"];

/** By kind. Each is given a node and a way to get a node's text, and yields `[node, its new text]`. */
const MUTATORS = {
  *"drop a statement"(node) {
    if (DROPPABLE.includes(node.type)) yield [node, ";"];
  },

  *"flip a condition"(node, textOf) {
    if (node.test) yield [node.test, `!(${textOf(node.test)})`];
    if (typeof node.value === "boolean") yield [node, String(!node.value)];
  },

  *"drop a condition"(node) {
    if (node.consequent) yield [node.test, "true"];
    // With no `else`, a condition that is never true only drops the statement.
    if (node.alternate) yield [node.test, "false"];
  },

  *"swap two arguments"(node, textOf) {
    if (node.type !== "CallExpression") return;
    const texts = node.arguments.map(textOf);
    for (let index = 1; index < texts.length; index++) {
      const swapped = texts.toSpliced(index - 1, 2, texts[index], texts[index - 1]);
      yield [node, `${textOf(node.callee)}(${swapped.join(", ")})`];
    }
  },

  *"be off by one"(node, textOf) {
    if (node.operator in OFF_BY_ONE)
      yield [node, `${textOf(node.left)} ${OFF_BY_ONE[node.operator]} ${textOf(node.right)}`];
    if (typeof node.value !== "number") return;
    yield [node, String(node.value + 1)];
    yield [node, node.value === 0 ? "(-1)" : String(node.value - 1)];
  },

  *"swap && and ||"(node, textOf) {
    if (node.operator in OTHER_LOGIC)
      yield [node, `((${textOf(node.left)}) ${OTHER_LOGIC[node.operator]} (${textOf(node.right)}))`];
  },

  *"drop an operand"(node, textOf) {
    if (!node.left || !WITH_DROPPABLE_OPERANDS.includes(node.operator)) return;
    yield [node, textOf(node.left)];
    yield [node, textOf(node.right)];
  },
};

/** Each is `{ kind, start, end, line, before, after }`, in the order of the text. */
export function mutationsIn(text, tree) {
  const textOf = ({ start, end }) => text.slice(start, end);
  const mutations = [];
  full(tree, (visited) => {
    for (const [kind, mutator] of Object.entries(MUTATORS)) {
      for (const [node, after] of mutator(visited, textOf)) {
        const line = text.slice(0, node.start).split("\n").length;
        mutations.push({ kind, start: node.start, end: node.end, line, before: textOf(node), after });
      }
    }
  });
  return mutations.filter(({ before, after }) => before !== after).sort((a, b) => a.start - b.start);
}

export function mutated(text, { start, end, after }) {
  return text.slice(0, start) + after + text.slice(end);
}

/** No loop of a right pager comes near this, on the lab's small machines. */
const MAX_ROUNDS = 5000;

/** Makes every loop count its rounds and give up, so that an endless one does not cost the lab's whole limit. */
export function withShortLoops(text, tree, { counterType, giveUp }) {
  const insertions = [];
  full(tree, (node) => {
    if (!/^(For|While|DoWhile)/.test(node.type)) return;
    const counter = `rounds_${node.start}`;
    insertions.push(
      { at: node.start, words: `{ ${counterType} ${counter} = 0; ` },
      { at: node.body.start, words: `{ if (++${counter} > ${MAX_ROUNDS}) ${giveUp}; ` },
      { at: node.body.end, words: " }" },
      { at: node.end, words: " }" },
    );
  });
  // From the end, so that the places still to come do not move.
  insertions.sort((a, b) => b.at - a.at);
  return insertions.reduce((result, { at, words }) => result.slice(0, at) + words + result.slice(at), text);
}
