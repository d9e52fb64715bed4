/** An exercise as Markdown that also reads well as text. */
import { answerInWords, type Blank, type Exercise } from "./exercises.js";

export function questionAsMarkdown({ question }: Exercise): string {
  return question.split("\n").map(wrapped).join("\n");
}

/** The words in front of a blank's answer. */
export function promptOf({ label }: Blank): string {
  return label.endsWith("?") ? label : `${label}:`;
}

/** The answers, and then the working under the command that solves the question. */
export function answerAsMarkdown({ command, blanks, working }: Exercise): string {
  const answers = blanks.map((blank) => `- ${promptOf(blank)} **${answerInWords(blank)}**`);
  const typed = command.map((word) => (/^[\w,:./%=-]+$/.test(word) ? word : `"${word}"`)).join(" ");
  return [...answers, "", "```text", `$ pagewalk ${typed}`, ...working, "```"].join("\n");
}

/** Prose is broken into lines that fit a terminal. A table or a dump is left alone. */
function wrapped(paragraph: string): string {
  if (/^[| ]/.test(paragraph)) return paragraph;
  // A line that began with "1." would start a list.
  const lines = paragraph.match(/\S.{0,92}(?= (?!\d+\. )|$)/g) ?? [];
  return lines.join(/^\d\./.test(paragraph) ? "\n   " : "\n");
}
