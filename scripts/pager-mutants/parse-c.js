/** Reads the functions of a pager in C into trees of acorn's shape, so that one set of mutations serves both languages. */

/** Comments and the preprocessor's lines are matched first, and left out. */
const TOKEN = /\/\/.*|\/\*[\s\S]*?\*\/|^#.*|(\w+|->|\+\+|--|&&|\|\||(?:<<|>>|[-+*/%&|^<>=!])=?|\S)/gm;
const TYPE_WORDS = ["struct", "unsigned", "int", "long", "char", "bool", "void", "const"];
const PREFIXES = ["!", "~", "-", "*", "&", "sizeof", "++", "--"];
const ASSIGNMENT = /^(<<|>>|[-+*/%&|^])?=$/;
/** The loosest first. */
const BINARY_LEVELS = ["||", "&&", "|", "^", "&", "== !=", "< <= > >=", "<< >>", "+ -", "* / %"].map(
  (level) => level.split(" "),
);

/** It knows only as much C as the right pagers use, and throws at the rest. */
export function functionsInC(text) {
  return new Parser(text).functions();
}

class Parser {
  position = 0;

  constructor(text) {
    this.text = text;
    this.tokens = [...text.matchAll(TOKEN)]
      .filter(([, word]) => word !== undefined)
      .map(({ 1: word, index }) => ({ word, start: index, end: index + word.length }));
  }

  peek(ahead = 0) {
    return this.tokens[this.position + ahead]?.word;
  }

  get start() {
    return this.tokens[this.position].start;
  }

  next() {
    return this.tokens[this.position++].word;
  }

  accept(word) {
    if (this.peek() !== word) return false;
    this.position++;
    return true;
  }

  expect(word) {
    if (!this.accept(word))
      throw new Error(`expected ${word} at: ${this.text.slice(this.start).split("\n")[0]}`);
  }

  /** It ends with the last token that was read. */
  node(type, start, parts = {}) {
    return { type, start, end: this.tokens[this.position - 1].end, ...parts };
  }

  /** Each is `{ name, parameters, start, body }`. */
  functions() {
    const found = [];
    while (this.peek() !== undefined) {
      const { start } = this;
      const words = [];
      while (this.peek() !== ";" && !(this.peek() === "{" && words.at(-1) === ")")) words.push(this.next());
      if (this.accept(";")) continue;
      const parameters = words.filter((word, index) => word !== "void" && /^[,)]$/.test(words[index + 1]));
      found.push({ name: words[words.indexOf("(") - 1], parameters, start, body: this.statement() });
    }
    return found;
  }

  statement() {
    const { start } = this;
    if (this.accept("{")) {
      const body = [];
      while (!this.accept("}")) body.push(this.statement());
      return this.node("BlockStatement", start, { body });
    }
    if (this.accept("if")) {
      const test = this.inParentheses();
      const consequent = this.statement();
      const alternate = this.accept("else") ? this.statement() : null;
      return this.node("IfStatement", start, { test, consequent, alternate });
    }
    if (this.accept("while")) {
      const test = this.inParentheses();
      return this.node("WhileStatement", start, { test, body: this.statement() });
    }
    if (this.accept("for")) return this.forLoop(start);
    const { type, ...parts } = this.beforeSemicolon();
    this.expect(";");
    return this.node(type, start, parts);
  }

  forLoop(start) {
    this.expect("(");
    const init = this.statement();
    const test = this.expression();
    this.expect(";");
    const update = this.expression();
    this.expect(")");
    return this.node("ForStatement", start, { init, test, update, body: this.statement() });
  }

  beforeSemicolon() {
    if (this.peek() === ";") return { type: "EmptyStatement" };
    if (this.accept("do")) {
      const body = this.statement();
      this.expect("while");
      return { type: "DoWhileStatement", body, test: this.inParentheses() };
    }
    if (this.accept("return"))
      return { type: "ReturnStatement", argument: this.peek() === ";" ? null : this.expression() };
    if (!TYPE_WORDS.includes(this.peek()))
      return { type: "ExpressionStatement", expression: this.expression() };
    this.skipType();
    return { type: "VariableDeclaration", declarations: [this.expression()] };
  }

  skipType() {
    while (TYPE_WORDS.includes(this.peek()) || this.peek() === "*") if (this.next() === "struct") this.next();
  }

  inParentheses() {
    this.expect("(");
    const expression = this.expression();
    this.expect(")");
    return expression;
  }

  expression() {
    const { start } = this;
    const left = this.binary(0);
    if (this.accept("?")) {
      const consequent = this.expression();
      this.expect(":");
      return this.node("ConditionalExpression", start, {
        test: left,
        consequent,
        alternate: this.expression(),
      });
    }
    if (!ASSIGNMENT.test(this.peek())) return left;
    return this.node("AssignmentExpression", start, {
      left,
      operator: this.next(),
      right: this.expression(),
    });
  }

  binary(level) {
    if (level === BINARY_LEVELS.length) return this.unary();
    const { start } = this;
    let left = this.binary(level + 1);
    while (BINARY_LEVELS[level].includes(this.peek()))
      left = this.node("BinaryExpression", start, {
        left,
        operator: this.next(),
        right: this.binary(level + 1),
      });
    return left;
  }

  unary() {
    const { start } = this;
    if (PREFIXES.includes(this.peek()))
      return this.node("UnaryExpression", start, { operator: this.next(), argument: this.unary() });
    if (this.peek() !== "(" || !TYPE_WORDS.includes(this.peek(1))) return this.postfix();
    this.expect("(");
    this.skipType();
    this.expect(")");
    if (this.accept("{")) return this.node("ArrayExpression", start, { elements: this.listUntil("}") });
    return this.node("UnaryExpression", start, { operator: "cast", argument: this.unary() });
  }

  postfix() {
    const { start } = this;
    let object = this.primary();
    for (;;) {
      if (this.accept("(")) {
        object = this.node("CallExpression", start, { callee: object, arguments: this.listUntil(")") });
      } else if (this.accept("[")) {
        object = this.node("MemberExpression", start, {
          object,
          computed: true,
          property: this.listUntil("]")[0],
        });
      } else if (this.accept(".") || this.accept("->")) {
        object = this.node("MemberExpression", start, { object, property: this.primary() });
      } else if (this.accept("++") || this.accept("--")) {
        object = this.node("UpdateExpression", start, { argument: object });
      } else {
        return object;
      }
    }
  }

  primary() {
    const { start } = this;
    if (this.peek() === "(")
      return this.node("ParenthesizedExpression", start, { expression: this.inParentheses() });
    // A field's name in an initialiser begins with a dot.
    this.accept(".");
    const word = this.next();
    if (/^(\d+|true|false)$/.test(word)) return this.node("Literal", start, { value: JSON.parse(word) });
    return this.node("Identifier", start, { name: word });
  }

  listUntil(closer) {
    const items = [];
    while (!this.accept(closer)) {
      if (items.length > 0) this.expect(",");
      items.push(this.expression());
    }
    return items;
  }
}
