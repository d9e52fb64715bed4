/** A class's set as a question bank in Moodle XML: a category for each kind, of cloze questions. */
import { Marked } from "marked";
import { hex } from "../../base/numbers.js";
import { escapeMarkup } from "../../base/text.js";
import { type Sheet, sheetNumber } from "./class-set.js";
import { menuField, numberField, outsideFields, textField } from "./cloze.js";
import { type Blank, type Exercise, TOLERANCE_NS, titleOf } from "./exercises.js";
import { answerAsMarkdown, promptOf } from "./markdown.js";

/** It comes a question at a time, so that it is never all in memory. */
export function* questionBank(sheets: readonly Sheet[]): Iterable<string> {
  const [first = []] = sheets;
  yield '<?xml version="1.0" encoding="UTF-8"?>\n<quiz>\n';
  for (const [place, { kind }] of first.entries()) {
    // A category holds the questions that follow it.
    const path = `$course$/top/pagewalk set ${tagOf(first)}/${kind}`;
    yield `  <question type="category">\n    <category><text>${escapeMarkup(path)}</text></category>\n  </question>\n`;
    for (const [index, sheet] of sheets.entries()) {
      const exercise = sheet[place];
      if (exercise) yield questionAsXml(exercise, index);
    }
  }
  yield "</quiz>\n";
}

/**
 * Four letters that tell sets apart. Moodle would merge two categories of one name, and then draw questions of
 * unequal work from them.
 */
function tagOf(sheet: Sheet): string {
  let hash = 0;
  for (const character of sheet.map(({ question }) => question).join(""))
    hash = (hash * 31 + character.charCodeAt(0)) % 65_521;
  const CONSONANTS = "BCDFGHJKLMNPRSTV";
  return [12, 8, 4, 0].map((shift) => CONSONANTS[(hash >> shift) & 0xf]).join("");
}

function questionAsXml(exercise: Exercise, index: number): string {
  const text = outsideFields(htmlOf(exercise.question)) + formOf(exercise.blanks);
  return `  <question type="cloze">
    <name><text>${escapeMarkup(`${titleOf(exercise.kind)} ${sheetNumber(index)}`)}</text></name>
    <questiontext format="html"><text>${asCdata(text)}</text></questiontext>
    <generalfeedback format="html"><text>${asCdata(htmlOf(answerAsMarkdown(exercise)))}</text></generalfeedback>
  </question>
`;
}

/** `]]>` would end the section, so it is cut across two. */
const asCdata = (text: string): string => `<![CDATA[${text.replaceAll("]]>", "]]]]><![CDATA[>")}]]>`;

/** The classes are for Moodle's usual theme, and the attributes for any other. */
const TABLE = '<table class="table table-bordered table-sm w-auto" border="1" cellpadding="4">';

const MARKDOWN = new Marked({
  renderer: { code: ({ text }) => (/^frame +\d+:/.test(text) ? dumpAsTable(text) : false) },
});

function htmlOf(markdown: string): string {
  return MARKDOWN.parse(markdown, { async: false }).replaceAll("<table>", TABLE);
}

/** From lines such as `frame 3: 7f 81`. */
function dumpAsTable(dump: string): string {
  const rows = dump
    .trimEnd()
    .split("\n")
    .map((line) => {
      const [frame = "", bytes = ""] = escapeMarkup(line).split(": ");
      const cells = bytes.split(" ").map((byte) => `<td><code>${byte}</code></td>`);
      return `<tr><th scope="row">${frame}</th>${cells.join("")}</tr>\n`;
    });
  return `<table>\n${rows.join("")}</table>\n`;
}

const FAULT = "page fault";

/** How to answer, and a line for each field. Its look is the same whatever the answers are. */
function formOf(blanks: readonly Blank[]): string {
  const lines: string[] = [];
  const ask = (prompt: string, field: string): void => {
    lines.push(`<p>${outsideFields(escapeMarkup(prompt))} ${field}</p>\n`);
  };
  const byAddress = new Map<number, Blank[]>();
  for (const blank of blanks) {
    if (blank.address === undefined) ask(promptOf(blank), fieldOf(blank));
    else byAddress.set(blank.address, [...(byAddress.get(blank.address) ?? []), blank]);
  }
  for (const [address, own] of byAddress) {
    ask(`${hex(address, 1)}: what happens?`, outcomeMenu(own));
    for (const blank of own.filter(({ form }) => form === "hex")) ask(promptOf(blank), fieldOf(blank));
  }
  return `<p>${adviceOn(blanks)}</p>\n${lines.join("")}`;
}

function adviceOn(blanks: readonly Blank[]): string {
  if (blanks.some(({ form }) => form === "nanoseconds"))
    return `Type each time as a plain number, with no unit. It must be right to within ${TOLERANCE_NS} ns.`;
  if (!blanks.some(({ form }) => form === "hex")) return "Type whole numbers, in decimal.";
  const advice = ["Type numbers in hex, with or without 0x."];
  const aboutAddresses = blanks.filter(({ address }) => address !== undefined);
  if (aboutAddresses.length > 0)
    advice.push("Where an address faults, type <code>fault</code> in place of a number.");
  if (aboutAddresses.some(({ form }) => form === "yes or no"))
    advice.push("For a miss that then faults, choose page fault from the menu.");
  return advice.join(" ");
}

/** What becomes of one address, from the blanks that are about it. */
function outcomeMenu(blanks: readonly Blank[]): string {
  const faults = blanks.some(({ value }) => value === null);
  const tlbHit = blanks.find(({ form }) => form === "yes or no");
  if (!tlbHit) return menuField(["no fault", FAULT], faults ? FAULT : "no fault");
  const lookup = tlbHit.value ? "hit" : "miss";
  return menuField(["hit", "miss", FAULT], faults ? FAULT : lookup);
}

function fieldOf({ form, value, address }: Blank): string {
  if (form === "yes or no") return menuField(["yes", "no"], value ? "yes" : "no");
  if (form === "nanoseconds") return numberField(Number(value), TOLERANCE_NS);
  if (form === "decimal") return numberField(Number(value), 0);
  if (value === null) return textField([FAULT, "fault", "faults", "-"]);
  // The longest answer sets the box's width, which would otherwise show which addresses fault.
  return textField(hexSpellings(Number(value)), address === undefined ? [] : [FAULT]);
}

/** The widest answer is the frame of an IA32 entry. */
const MAX_HEX_DIGITS = 5;

/** 0x1f and 1f, and the same with zeros in front. */
function hexSpellings(value: number): string[] {
  const spellings = new Set<string>();
  for (let digits = 1; digits <= MAX_HEX_DIGITS; digits++) {
    const padded = value.toString(16).padStart(digits, "0");
    spellings.add(`0x${padded}`).add(padded);
  }
  return [...spellings];
}
