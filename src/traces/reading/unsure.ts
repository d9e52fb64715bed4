import { InputError } from "../../base/input-error.js";
import { quote } from "../../base/text.js";
import { COLUMNS_IN_WORDS } from "./choices.js";

const MOST_FIELDS_SHOWN = 16;

/** The reader cannot tell what the text means. It does not guess, but says how the user can tell it. */
export class Unsure extends InputError {
  constructor(
    problem: string,
    readonly details: {
      /** The line that shows the problem, if that is not the one being read. */
      readonly row?: string | undefined;
      /** Whether --skip would help, by passing over that line and all before it. */
      readonly canBeSkipped?: boolean;
      /** That line's fields, if --columns would help. */
      readonly fields?: readonly string[];
    } = {},
  ) {
    super(problem);
  }

  /** The problem, and under it the flags that can settle it. */
  withRemedies(lineNumber: number): string {
    const { canBeSkipped, fields } = this.details;
    const lines = [this.message];
    if (canBeSkipped) lines.push(`--skip ${lineNumber} starts after line ${lineNumber}`);
    if (fields) {
      lines.push(`its fields are  ${numbered(fields)}`);
      lines.push(`--columns takes a word for each field, with commas between: ${COLUMNS_IN_WORDS}`);
    }
    lines.push("--match REGEX can say what a reference looks like, with a group named page or address");
    return lines.join("\n  ");
  }
}

function numbered(fields: readonly string[]): string {
  const shown = fields.slice(0, MOST_FIELDS_SHOWN).map((field, index) => `${index + 1}: ${quote(field)}`);
  if (fields.length > shown.length) shown.push("…");
  return shown.join("  ");
}
