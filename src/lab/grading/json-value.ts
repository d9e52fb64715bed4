/** JSON in which each value knows its line. `JSON.parse` forgets the lines, and lets a key be given twice. */
import { type AnyNode, type Position, parse } from "acorn";
import { InputError } from "../../base/input-error.js";
import { grouped } from "../../base/numbers.js";
import { didYouMean } from "../../base/suggest.js";
import { printable, quote, splitLines } from "../../base/text.js";

/** A message quotes one value at most, and never the whole line, which may have a course's seeds in it. */
export class JsonValue {
  private constructor(
    private readonly node: AnyNode,
    private readonly file: string,
    private readonly text: string,
    /** What messages call it, such as "'points'". */
    private readonly name: string,
  ) {}

  static parse(saved: string, file: string): JsonValue {
    const lines = splitLines(saved.trimEnd());
    const refuse = (line: number, cause: string): never => {
      throw new InputError(`${printable(file)}:${Math.min(line, lines.length)}: ${printable(cause)}`);
    };
    if (saved.trim() === "") refuse(1, "the file is empty");
    // In brackets, JSON is an expression of JavaScript.
    const text = `(${lines.join("\n")}\n)`;
    try {
      const [statement, extra] = parse(text, {
        ecmaVersion: "latest",
        locations: true,
        onComment: (_block, _text, _start, _end, at) => refuse(at?.line ?? 1, "JSON has no comments"),
        onTrailingComma: (_end, at) => refuse(at?.line ?? 1, "JSON has no comma after the last item"),
      }).body;
      if (statement?.type !== "ExpressionStatement" || extra) return refuse(1, "this is not JSON");
      return new JsonValue(statement.expression, file, text, "the file");
    } catch (error) {
      if (error instanceof RangeError) refuse(1, "this is nested too deeply");
      if (!(error instanceof SyntaxError)) throw error;
      const { line } = (error as SyntaxError & { loc: Position }).loc;
      const cause = error.message.replace(/ \(\d+:\d+\)$/, "").toLowerCase();
      const hint = cause === "unexpected token" ? "; is a comma or a bracket missing?" : "";
      return refuse(line, `this is not JSON: ${cause}${hint}`);
    }
  }

  /** "course.json:4" */
  get place(): string {
    return `${printable(this.file)}:${this.node.loc?.start.line}`;
  }

  mistake(message: string): InputError {
    return new InputError(`${this.place}: ${message}`);
  }

  /** Runs `action`, and puts this value's place in front of its complaint. */
  explaining<T>(action: () => T): T {
    try {
      return action();
    } catch (error) {
      throw error instanceof InputError ? this.mistake(error.message) : error;
    }
  }

  /** The values of an object that may have only those keys. `noun` is what a key is called. */
  fields<Key extends string>(keys: readonly Key[], noun = "key"): Map<Key, JsonValue> {
    if (this.node.type !== "ObjectExpression") throw this.mustBe("an object, in { }");
    const fields = new Map<Key, JsonValue>();
    for (const property of this.node.properties) {
      if (property.type !== "Property" || property.computed) throw this.mustBe("an object, in { }");
      const written = this.part(property.key, "a key");
      const key = written.oneOf(keys, noun);
      if (fields.has(key)) throw written.mistake(`${quote(key)} is given twice`);
      fields.set(key, this.part(property.value, quote(key)));
    }
    return fields;
  }

  /** The items of a list that has from 1 to `most` of them. */
  items(most: number): JsonValue[] {
    if (this.node.type !== "ArrayExpression") throw this.mustBe("a list, in [ ]");
    const { elements } = this.node;
    if (elements.length === 0) throw this.mistake(`${this.name} is an empty list`);
    if (elements.length > most)
      throw this.mistake(`${this.name} has ${elements.length} items, and the limit is ${most}`);
    return elements.map((element) => {
      if (element === null) throw this.mistake(`${this.name} has a comma with no item before it`);
      return this.part(element, `each of ${this.name}`);
    });
  }

  /** What `JSON.parse` makes of it. */
  get plain(): unknown {
    try {
      return JSON.parse(this.written);
    } catch {
      const hint = this.written.includes("\\")
        ? "write a path with /"
        : 'text and keys go in "double quotes"';
      throw this.mistake(`${quote(this.written)} is not JSON; ${hint}`);
    }
  }

  string(): string {
    const { plain } = this;
    if (typeof plain !== "string" || plain.trim() === "") throw this.mustBe("some text");
    return plain;
  }

  oneOf<Name extends string>(names: readonly Name[], noun: string): Name {
    const word = this.string();
    const name = names.find((each) => each === word);
    if (name !== undefined) return name;
    const hint = didYouMean(word, names) || `; there are ${names.join(", ")}`;
    throw this.mistake(`there is no ${noun} ${quote(word)}${hint}`);
  }

  boolean(): boolean {
    const { plain } = this;
    if (typeof plain !== "boolean") throw this.mustBe("true or false");
    return plain;
  }

  /** Whether it is a number, or one in quotes, as a spreadsheet's export has them. */
  get isNumber(): boolean {
    const { plain } = this;
    return typeof plain === "number" || (typeof plain === "string" && /^\d+(\.\d+)?$/.test(plain));
  }

  number(least: number, most: number, wanted = "a number"): number {
    const number = this.isNumber ? Number(this.plain) : Number.NaN;
    if (number >= least && number <= most) return number;
    throw this.mustBe(`${wanted} from ${grouped(least)} to ${grouped(most)}`);
  }

  wholeNumber(least: number, most: number): number {
    const number = this.number(least, most, "a whole number");
    if (!Number.isInteger(number)) throw this.mustBe("a whole number");
    return number;
  }

  private get written(): string {
    return this.text.slice(this.node.start, this.node.end);
  }

  private part(node: AnyNode, name: string): JsonValue {
    return new JsonValue(node, this.file, this.text, name);
  }

  private mustBe(wanted: string): InputError {
    const isOneWord = this.node.type === "Literal" || this.node.type === "UnaryExpression";
    return this.mistake(`${this.name} must be ${wanted}${isOneWord ? `, not ${quote(this.written)}` : ""}`);
  }
}
