/**
 * What a demonstration may ask for beside its settings, in comments like a header's. They are in the
 * source, so that they travel with a copy of it or a link:
 *
 *     # pagewalk: file notes.txt = 1536 * "edited in place\n"
 *     # pagewalk: brief
 */
import { InputError } from "../../base/input-error.js";
import { byteSize } from "../../base/numbers.js";
import { splitLines, utf8 } from "../../base/text.js";

const REQUEST = /^\s*(?:#+|\/\/+)\s*pagewalk:\s*(?:brief\s*$|file\s+(\S+)\s*=\s*(.*))/;
const MAX_BYTES = 2 ** 20;

export interface HeaderRequests {
  /** These are there from the start, unless the user gives a file of the same name. */
  readonly files: ReadonlyMap<string, Uint8Array>;
  /** Whether faults that repeat are told in fewer words. */
  readonly isBrief: boolean;
}

export function readRequests({ file, text: source } = { file: "", text: "" }): HeaderRequests {
  const requests = { files: new Map<string, Uint8Array>(), isBrief: false };
  let room = MAX_BYTES;
  for (const [index, text] of splitLines(source).entries()) {
    const [request, name, contents = ""] = REQUEST.exec(text) ?? [];
    if (name === undefined) {
      requests.isBrief ||= request !== undefined;
      continue;
    }
    const mistake = (message: string): InputError =>
      new InputError([{ file, line: index + 1, column: text.indexOf("=") + 1, message, source: text }]);
    const [, count = "1", quoted] =
      /^(?:(\d{1,15})\s*\*\s*)?("(?:[^"\\\p{Cc}]|\\["\\nrt])+")\s*$/u.exec(contents) ?? [];
    if (!quoted) throw mistake('a file\'s contents are "TEXT" or COUNT * "TEXT", where \\n ends a line');
    const piece: string = JSON.parse(quoted);
    room -= utf8(piece).length * Number(count);
    if (room < 0) throw mistake(`a header's files may hold at most ${byteSize(MAX_BYTES)} in all`);
    requests.files.set(name, utf8(piece.repeat(Number(count))));
  }
  return requests;
}
