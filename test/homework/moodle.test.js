// No Moodle runs here. The reader and the marker below are written from the rules of its XML importer and cloze parser.
import { expect, test } from "vitest";
import { classSet } from "../../src/homework/exercises/class-set.js";
import { menuField, outsideFields, textField } from "../../src/homework/exercises/cloze.js";
import { KIND_NAMES } from "../../src/homework/exercises/exercises.js";
import { questionBank } from "../../src/homework/exercises/moodle.js";
import { SOLVERS } from "../support/paper-solvers.js";
import { findAll, parseXml } from "../support/xml.js";

const decoded = (text) => text.replace(/&#(\d+);/g, (_, code) => String.fromCharCode(code));

function fieldsIn(html) {
  return [...html.matchAll(/\{1:(MULTICHOICE|SHORTANSWER|NUMERICAL):(.+?)\}/g)].map(([, type, body]) => {
    // A # starts an answer's feedback, unless it is part of an entity.
    const answers = body.split("~").map((each) => each.split(/(?<!&)#/)[0]);
    const textOf = (answer) => decoded(answer.replace(/^=/, ""));
    return {
      type,
      choices: answers.map(textOf),
      right: answers.filter((each) => each[0] === "=").map(textOf),
    };
  });
}

function accepts({ type, right }, typed) {
  if (type === "MULTICHOICE") return right.includes(typed);
  if (type === "SHORTANSWER") return right.some((answer) => answer.toLowerCase() === typed.toLowerCase());
  const [value, tolerance] = right[0].split(":").map(Number);
  return Math.abs(Number(typed) - value) <= tolerance;
}

/** The cloze questions, by the category that they follow. */
function importBank(xml) {
  const categories = new Map();
  let questions;
  const quiz = parseXml(xml);
  expect(quiz.name).toBe("quiz");
  for (const question of quiz.children) {
    const textOf = (name) => findAll(findAll(question, name)[0], "text")[0].text;
    if (question.attributes.type === "category") {
      questions = [];
      categories.set(textOf("category"), questions);
      continue;
    }
    expect(question.attributes.type).toBe("cloze");
    questions.push({
      name: textOf("name"),
      html: textOf("questiontext"),
      feedback: textOf("generalfeedback"),
    });
  }
  return categories;
}

const SHEETS = classSet({ kinds: KIND_NAMES, seed: 80417263, sheets: 25 });
const XML = [...questionBank(SHEETS)].join("");
const questionsOf = (kind) => [...importBank(XML)].find(([path]) => path.endsWith(`/${kind}`))[1];

const menu = (choice) => ({ type: "MULTICHOICE", right: [choice], wrong: [] });
const count = (value) => ({ type: "NUMERICAL", right: [value], wrong: [value - 1, value + 1] });
const time = (value) => ({ type: "NUMERICAL", right: [value - 0.49, value + 0.49], wrong: [value + 0.51] });

function address(value) {
  if (value === null) return { type: "SHORTANSWER", right: ["fault", "Page fault"], wrong: ["0", "0x0"] };
  const digits = value.toString(16);
  const right = [`0x${digits.toUpperCase()}`, `0x${digits}`, digits, digits.padStart(4, "0")];
  return { type: "SHORTANSWER", right, wrong: [(value + 1).toString(16), `1${digits}`, "page fault"] };
}

const pairs = (answers) => answers.flatMap((first, at) => (at % 2 === 0 ? [[first, answers[at + 1]]] : []));
const faultMenu = (physical, otherwise = "no fault") => menu(physical === null ? "page fault" : otherwise);

/** What each field must take and refuse, from a plain solver's answers. */
const RESPONSES = {
  translate: (answers) => answers.flatMap((physical) => [faultMenu(physical), address(physical)]),
  walk: (answers) =>
    pairs(answers).flatMap(([physical, byte]) => [faultMenu(physical), address(physical), address(byte)]),
  tlb: (answers) =>
    pairs(answers).flatMap(([hit, physical]) => [
      faultMenu(physical, hit ? "hit" : "miss"),
      address(physical),
    ]),
  replace: (answers) => answers.map(count),
  eat: (answers) => answers.map(time),
  pte: ([frame, ...bits]) => [address(frame), ...bits.map((bit) => menu(bit ? "yes" : "no"))],
};

test.each(KIND_NAMES)("each field of %s takes a plain solver's answer, and no other", (kind) => {
  const questions = questionsOf(kind);
  expect(questions).toHaveLength(25);
  for (const [index, { html, feedback }] of questions.entries()) {
    const { question, working } = SHEETS[index][KIND_NAMES.indexOf(kind)];
    const responses = RESPONSES[kind](SOLVERS[kind](question));
    const fields = fieldsIn(html);
    expect(fields.map(({ type }) => type)).toEqual(responses.map(({ type }) => type));
    expect(html.match(/\{/g)).toHaveLength(fields.length);
    for (const [at, { type, right, wrong }] of responses.entries()) {
      const others = type === "MULTICHOICE" ? fields[at].choices.filter((each) => each !== right[0]) : wrong;
      expect(others.length).toBeGreaterThan(0);
      expect([...right, ...others].filter((typed) => accepts(fields[at], String(typed)))).toEqual(right);
    }
    expect(feedback).toContain(working.at(-1).replaceAll(">", "&gt;"));
  }
});

test.each(["translate", "walk", "tlb"])(
  "the look of the fields of %s does not show which address faults",
  (kind) => {
    const lookOf = ({ type, choices }) =>
      type === "MULTICHOICE" ? choices.join() : Math.max(...choices.map(({ length }) => length));
    const looks = questionsOf(kind).map(({ html }) => fieldsIn(html).map(lookOf).join(";"));
    expect(new Set(looks).size).toBe(1);
  },
);

test("tables are HTML, the tolerance is stated, and the seed is nowhere", () => {
  const rowsOf = (kind) => findAll(parseXml(`<div>${questionsOf(kind)[0].html}</div>`), "tr").length;
  expect(Object.fromEntries(KIND_NAMES.map((kind) => [kind, rowsOf(kind)]))).toEqual({
    translate: 1 + 8,
    walk: 12,
    tlb: 1 + 4 + 1 + 6,
    replace: 0,
    eat: 0,
    pte: 1 + 1,
  });
  expect(questionsOf("eat")[0].html).toContain("within 0.5 ns");
  expect(XML).not.toMatch(/seed|80417263/i);
});

test("another set has categories of its own", () => {
  const categoryOf = (seed) => {
    const xml = [...questionBank(classSet({ kinds: ["pte"], seed, sheets: 1 }))].join("");
    return [...importBank(xml).keys()][0];
  };
  expect(categoryOf(1)).toMatch(/^\$course\$\/top\/pagewalk set [A-Z]{4}\/pte$/);
  expect(categoryOf(1)).not.toBe(categoryOf(2));
});

test("the marks of cloze and of XML stay text", () => {
  const awkward = '=a}b~c#d\\ "<&> %50% {1:NUMERICAL:=1} \\';
  expect(fieldsIn(menuField([awkward, "plain"], "plain"))).toEqual([
    { type: "MULTICHOICE", choices: [awkward, "plain"], right: ["plain"] },
  ]);
  expect(fieldsIn(textField(["2*3"]))[0].right).toEqual(["2\\*3"]);
  expect(fieldsIn(outsideFields(awkward))).toEqual([]);

  const exercise = {
    ...SHEETS[0].at(-1),
    question: "`a < b` {1:NUMERICAL:=1}\n\n<p>]]></p>",
    working: ["<b> ]]>"],
  };
  const [[{ html, feedback }]] = importBank([...questionBank([[exercise]])].join("")).values();
  expect(fieldsIn(html)).toHaveLength(exercise.blanks.length);
  expect(html).toContain("<p>]]></p>");
  expect(feedback).toContain("&lt;b&gt; ]]&gt;");
});
