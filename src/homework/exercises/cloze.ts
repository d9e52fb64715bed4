/**
 * The fields of a Moodle cloze question. Each stands in the question's HTML, and is worth one mark:
 *
 *     {1:MULTICHOICE:hit~=miss~page fault}      ~ parts the choices, and = marks a right one
 */

/** Moodle splits a field at its marks first, and decodes entities afterwards. So an entity is always plain text. */
function withEntities(text: string, marks: RegExp): string {
  return text.replace(marks, (mark) => `&#${mark.charCodeAt(0)};`);
}

/** HTML that is to stand between fields. With no brace, it cannot open one. */
export const outsideFields = (html: string): string => withEntities(html, /[{}]/g);

function field(type: string, choices: readonly string[], right: readonly string[]): string {
  const alternatives = choices.map(
    (choice) => (right.includes(choice) ? "=" : "") + withEntities(choice, /[{}#~=%/\\"&<>]/g),
  );
  return `{1:${type}:${alternatives.join("~")}}`;
}

/** Moodle shows the choices in this order. */
export function menuField(choices: readonly string[], right: string): string {
  return field("MULTICHOICE", choices, [right]);
}

/** Capitals make no difference. Moodle makes the box as wide as the longest answer, right or wrong. */
export function textField(right: readonly string[], wrong: readonly string[] = []): string {
  // A bare star would match any text.
  const literal = (text: string): string => text.replaceAll("*", "\\*");
  return field("SHORTANSWER", [...right, ...wrong].map(literal), right.map(literal));
}

export function numberField(right: number, tolerance: number): string {
  return `{1:NUMERICAL:=${right}:${tolerance}}`;
}
