// Refuses an array that is built only to be taken apart, as in `const [a, b] = [x, y]`. Biome has no such rule.
import { readdirSync, readFileSync } from "node:fs";
import { parseSync, Visitor } from "vite";

/** An array literal, perhaps behind `as const`, `.map(…)` or either side of a `?:`. */
function isBuiltArray(node) {
  switch (node?.type) {
    case "ArrayExpression":
      return !node.elements.some((element) => element?.type === "SpreadElement");
    case "TSAsExpression":
    case "ParenthesizedExpression":
      return isBuiltArray(node.expression);
    case "ConditionalExpression":
      return isBuiltArray(node.consequent) && isBuiltArray(node.alternate);
    case "CallExpression":
      return node.callee.property?.name === "map" && isBuiltArray(node.callee.object);
    default:
      return false;
  }
}

const source = new URL("../src/", import.meta.url);
for (const file of readdirSync(source, { recursive: true }).filter((path) => /\.tsx?$/.test(path))) {
  const text = readFileSync(new URL(file, source), "utf8");
  const check = (pattern, value) => {
    if (pattern.type !== "ArrayPattern" || !isBuiltArray(value)) return;
    const line = text.slice(0, pattern.start).split("\n").length;
    console.error(
      `src/${file}:${line}: this array is built only to be taken apart; give each name its own line`,
    );
    process.exitCode = 1;
  };
  new Visitor({
    VariableDeclarator: ({ id, init }) => check(id, init),
    AssignmentExpression: ({ left, right }) => check(left, right),
  }).visit(parseSync(file, text).program);
}
