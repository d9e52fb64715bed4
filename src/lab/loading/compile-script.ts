/** Turns a pager in TypeScript or JavaScript into plain scripts that tell the kernel which line they are at. */
import { type AnyNode, type CallExpression, type Node, parse } from "acorn";
import { full } from "acorn-walk";
import { type Transform, transform } from "sucrase";
import { InputError } from "../../base/input-error.js";
import { printable, quote, splitLines } from "../../base/text.js";
import {
  AT_CALL,
  FIRST_PLACE,
  loopMark,
  placeAfter,
  type ScriptCode,
  type ScriptModule,
} from "./script-text.js";
import { mistakeBehind } from "./syntax-mistakes.js";

export interface ScriptFile {
  /** It tells one file from another. */
  readonly path: string;
  readonly text: string;
}

/** The file that an import in `from` names, such as "./frames.js", if there is one. */
export type ImportReader = (specifier: string, from: string) => ScriptFile | undefined;

const MAX_FILES = 50;

export function compileScript(main: ScriptFile, readImport: ImportReader): ScriptCode {
  const files = [main];
  const modules: ScriptModule[] = [];
  // The list grows as imports are found.
  for (const file of files) {
    const before = modules.at(-1);
    const firstPlace = before ? placeAfter(before) : FIRST_PLACE;
    const { code, imports } = compileFile(file, firstPlace);
    const targets = new Map<string, number>();
    for (const { specifier, line } of imports) {
      if (!specifier.startsWith(".")) continue;
      const target = readImport(specifier, file.path);
      if (!target) throw mistakeIn(file, line, 1, `there is no file for the import ${quote(specifier)}`);
      if (!files.some(({ path }) => path === target.path)) files.push(target);
      if (files.length > MAX_FILES)
        throw mistakeIn(file, line, 1, `a pager may have at most ${MAX_FILES} files`);
      targets.set(
        specifier,
        files.findIndex(({ path }) => path === target.path),
      );
    }
    modules.push({ name: file.path.replace(/^.*[/\\]/, ""), firstPlace, code, targets });
  }
  return { language: "script", modules };
}

interface Import {
  readonly specifier: string;
  readonly line: number;
}

function compileFile(file: ScriptFile, firstPlace: number): { code: string; imports: Import[] } {
  // Every line stays where it is, through all that follows.
  const text = splitLines(file.text).join("\n").replace(/^#!/, "//");
  const isTypeScript = /\.[cm]?ts$/i.test(file.path);
  const transforms: Transform[] = isTypeScript ? ["typescript", "imports"] : ["imports"];
  const plainScriptOf = (source: string): string =>
    transform(source, { transforms, disableESTransforms: true }).code;
  try {
    const code = plainScriptOf(text);
    return addLineMarks(code, parse(code, { ecmaVersion: "latest", locations: true }), firstPlace);
  } catch (error) {
    if (error instanceof RangeError) throw new InputError(`${printable(file.path)} is nested too deeply`);
    if (!(error instanceof Error)) throw error;
    const { line, column, message } = mistakeBehind(error, text, plainScriptOf);
    throw mistakeIn(file, line, column, message);
  }
}

function mistakeIn({ path, text }: ScriptFile, line: number, column: number, message: string): InputError {
  return new InputError([{ file: path, line, column, message, source: splitLines(text)[line - 1] ?? "" }]);
}

/** `f(a, b)` becomes `f(a, AT_CALL(41, b))`, which notes the place last of all. Each loop gets a mark too. */
function addLineMarks(code: string, tree: Node, firstPlace: number): { code: string; imports: Import[] } {
  const marks: { at: number; text: string; order: number }[] = [];
  const imports: Import[] = [];
  // Inner nodes are visited first. So of two marks at one place, the later opens first, and the earlier closes first.
  const wrap = ({ start, end }: Pick<Node, "start" | "end">, before: string, after: string): void => {
    marks.push({ at: start, text: before, order: -marks.length - 1 });
    marks.push({ at: end, text: after, order: marks.length - Number.MAX_SAFE_INTEGER });
  };
  const placeOf = (line: number): number => firstPlace + line - 1;
  full(tree, (node) => {
    const line = node.loc?.start.line ?? 0;
    if (isLoop(node)) wrap(node.body, `{${loopMark(placeOf(line))}`, "}");
    if (node.type === "ThrowStatement") wrap(node.argument, ` ${AT_CALL}(${placeOf(line)},(`, "))");
    if (node.type !== "CallExpression") return;
    const place = placeOf(node.callee.loc?.end.line ?? line);
    const last = node.arguments.at(-1);
    if (last) wrap(last.type === "SpreadElement" ? last.argument : last, `${AT_CALL}(${place},(`, "))");
    else marks.push({ at: node.end - 1, text: `...${AT_CALL}(${place},[])`, order: 0 });
    const specifier = importedBy(node);
    if (specifier !== undefined) imports.push({ specifier, line });
  });

  const pieces: string[] = [];
  let done = 0;
  for (const { at, text } of marks.sort((a, b) => a.at - b.at || a.order - b.order)) {
    pieces.push(code.slice(done, at), text);
    done = at;
  }
  return { code: pieces.join("") + code.slice(done), imports };
}

function isLoop(
  node: AnyNode,
): node is Extract<AnyNode, { type: `${"For" | "While" | "DoWhile"}${string}` }> {
  return /^(For|While|DoWhile)/.test(node.type);
}

/** By now every import is a `require`. */
function importedBy({ callee, arguments: [first] }: CallExpression): string | undefined {
  const isRequire = callee.type === "Identifier" && callee.name === "require";
  return isRequire && first?.type === "Literal" ? String(first.value) : undefined;
}
