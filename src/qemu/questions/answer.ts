/** What a question gives back, and how that is written. An answer may have millions of lines, so none is held whole. */
import type { Style } from "../../explain/style.js";

export type Say = (line: string) => void;

/** A list in the JSON whose items are made as they are written. An item is an object, or the JSON of one. */
export class LongList {
  constructor(readonly forEach: (add: (item: object | string) => void) => void) {}
}

/** It has read all that it needs from the guest, which can be let go before anything is written. */
export interface Answer {
  writeText(say: Say, style: Style): void;
  /** The keys beside `version`, `arch` and `root`. */
  json(): Readonly<Record<string, unknown>>;
  readonly hasFindings?: boolean;
}

const WIDTH = 100;

/** Breaks the text between words. Lines after the first are indented as far as `lead` is long. */
export function sayWrapped(say: Say, text: string, lead = ""): void {
  let line = lead;
  let isEmpty = true;
  // "W = 0" is one word.
  for (const word of text.split(/(?<! =) (?!= )/)) {
    if (!isEmpty && line.length + 1 + word.length > WIDTH) {
      say(line);
      line = " ".repeat(lead.length);
      isEmpty = true;
    }
    line += isEmpty ? word : ` ${word}`;
    isEmpty = false;
  }
  say(line);
}

/** Each item of a list has a line of its own. */
export function writeJson(say: Say, object: Readonly<Record<string, unknown>>): void {
  const keys = Object.keys(object);
  say("{");
  for (const key of keys) {
    const value = object[key];
    const comma = key === keys.at(-1) ? "" : ",";
    if (value instanceof LongList) writeList(say, key, value, comma);
    else if (Array.isArray(value))
      writeList(
        say,
        key,
        value.map((item) => JSON.stringify(item)),
        comma,
      );
    else say(`  "${key}": ${JSON.stringify(value)}${comma}`);
  }
  say("}");
}

function writeList(say: Say, key: string, list: LongList, comma: string): void {
  let previous: string | undefined;
  list.forEach((item) => {
    say(previous === undefined ? `  "${key}": [` : `    ${previous},`);
    previous = typeof item === "string" ? item : JSON.stringify(item);
  });
  if (previous !== undefined) say(`    ${previous}`);
  say(previous === undefined ? `  "${key}": []${comma}` : `  ]${comma}`);
}
