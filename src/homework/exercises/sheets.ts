/** A class's set on paper: a sheet for each student, and the teacher's keys. None of them has the seed. */
import { csvOf } from "../../base/columns.js";
import { type Sheet, sheetNumber } from "./class-set.js";
import { answerInWords, type Exercise, TOLERANCE_NS, titleOf } from "./exercises.js";
import { answerAsMarkdown, promptOf, questionAsMarkdown } from "./markdown.js";

const LINE_TO_WRITE_ON = "_".repeat(24);

/** The text of each file, by its name. The keys come first, so that no sheet is ever saved without its key. */
export function filesOf(sheets: readonly Sheet[]): Map<string, string> {
  const files = new Map([
    ["key.md", keyAsMarkdown(sheets)],
    ["key.csv", keyAsCsv(sheets)],
  ]);
  for (const [index, sheet] of sheets.entries())
    files.set(`sheet-${sheetNumber(index)}.md`, sheetAsMarkdown(sheet, index));
  return files;
}

const headingOf = ({ kind }: Exercise, place: number): string => `${place + 1}. ${titleOf(kind)}`;

const documentOf = (blocks: readonly string[]): string => `${blocks.join("\n\n")}\n`;

function sheetAsMarkdown(sheet: Sheet, index: number): string {
  const blocks = [`# Sheet ${sheetNumber(index)}`, `Name: ${LINE_TO_WRITE_ON.repeat(2)}`];
  for (const [place, exercise] of sheet.entries()) {
    const asksForTime = exercise.blanks.some(({ form }) => form === "nanoseconds");
    blocks.push(
      `## ${headingOf(exercise, place)}`,
      questionAsMarkdown(exercise),
      asksForTime ? `Your answers, each to within ${TOLERANCE_NS} ns:` : "Your answers:",
      // The empty lines between the items leave room for handwriting.
      ...exercise.blanks.map((blank) => `- ${promptOf(blank)} ${LINE_TO_WRITE_ON}`),
    );
  }
  return documentOf(blocks);
}

function keyAsMarkdown(sheets: readonly Sheet[]): string {
  const blocks = ["# Key"];
  for (const [index, sheet] of sheets.entries()) {
    blocks.push(`## Sheet ${sheetNumber(index)}`);
    for (const [place, exercise] of sheet.entries())
      blocks.push(`### ${headingOf(exercise, place)}`, answerAsMarkdown(exercise));
  }
  return documentOf(blocks);
}

function keyAsCsv(sheets: readonly Sheet[]): string {
  const rows: unknown[][] = [["sheet", "question", "kind", "ask", "answer"]];
  for (const [index, sheet] of sheets.entries()) {
    for (const [place, { kind, blanks }] of sheet.entries()) {
      for (const blank of blanks) rows.push([index + 1, place + 1, kind, blank.label, answerInWords(blank)]);
    }
  }
  return csvOf(rows);
}
