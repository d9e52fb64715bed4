import { expect, test } from "vitest";
import { LAB_FILES } from "../../src/lab/files.generated.js";
import { compileScript } from "../../src/lab/loading/compile-script.js";

const STARTER = LAB_FILES.get("pager.ts").split("\n");
const LATER = [
  `console.log("a", \`b \${1}\`);`,
  "console.log('c'); // It's a remark on `c`.",
  "const half = [4][0]! / 2;",
];

function mistakeIn(lines, path = "pager.ts") {
  try {
    compileScript({ path, text: lines.join("\n") }, () => undefined);
  } catch (error) {
    const [{ line, message }] = error.diagnostics;
    return { line, message };
  }
  return undefined;
}

test.each([
  ['console.log("fault);', "this string is not closed on its line"],
  ["console.log('fault);", "this string is not closed on its line"],
  ["console.log(`fault);", /this (`|template) is not closed/],
  [`console.log(\`page \${1});`, /this (`|template) is not closed/],
])("%s is blamed on its own line, wherever it is put", (mistake, message) => {
  for (const ending of [[], LATER, LATER.toReversed()])
    for (const [index, line] of STARTER.entries()) {
      if (!line.endsWith(";")) continue;
      const lines = [...STARTER.toSpliced(index + 1, 0, mistake), ...ending];
      expect(mistakeIn(lines)).toEqual({ line: index + 2, message: expect.stringMatching(message) });
    }
});

test.each([
  ["a comment", ["let a;", "/* remark", "let b;"], 2],
  ["a mistake before an unclosed string", ["const a = ;", 'const b = "c;'], 1],
  ["a mistake after a template of two lines", ["const a = `b", "c`;", "const d = ;"], 3],
  ["a string after a template of two lines", ["const a = `b", "c`;", 'const d = "e;', 'f("g");'], 3],
  ["a mistake after a quote in a pattern", ['const a = /"/;', "const b = ;"], 2],
])("%s is blamed on its line", (_, lines, line) => {
  for (const path of ["pager.ts", "pager.js"]) expect(mistakeIn(lines, path).line).toBe(line);
});

test.each([
  ["export default (machine) => {", "};"],
  ["export default (machine: Machine): Pager => {", "};"],
  ["export default async <T>(machine: T) => {", "};"],
  ["export default (machine) => ({ fault: (pid, page) => {", "} });"],
  ["export default function () { const all = [1].map((a) => a).filter((a, b) => {", "}); }"],
])("a mistake in the body of `%s` is blamed on its own line", (opening, closing) => {
  for (const mistake of [
    'f("a);',
    "f(`a);",
    "const b = ;",
    "const c = () => ;",
    "function d() => {}",
    "f(1 2);",
  ])
    expect(mistakeIn([opening, "f(() => 1);", mistake, 'f("z", () => 2);', closing]).line, mistake).toBe(3);
});
