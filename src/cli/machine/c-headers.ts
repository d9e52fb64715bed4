/** Finds the headers that a C program includes, so that a build is used again only while they are the same. */
import { statSync } from "node:fs";
import { delimiter, dirname, isAbsolute, join } from "node:path";
import { InputError } from "../../base/input-error.js";
import { decodeText } from "../../base/text.js";
import { readWhole } from "../host/files.js";

export const MAX_C_BYTES = 16 * 2 ** 20;
const MAX_HEADERS = 1000;
const INCLUDE =
  /^[ \t]*(?:\/\*.*?\*\/[ \t]*)*(?:#[ \t]*(?:include|embed)|\.include|\.incbin)\b[ \t]*(?:"([^"\n]+)"|<([^>\n]+)>)?/gm;

/**
 * By path. The compiler's own headers are not among them. `isComplete` is false if a macro names a
 * header, since only the compiler can then tell which.
 */
export function findHeaders(
  texts: ReadonlyMap<string, string>,
  command: readonly string[],
): { headers: Map<string, string>; isComplete: boolean } {
  const folders = [
    ...command.flatMap((word, index) => {
      const [flag, folder] = /^-(?:I|iquote|isystem)(.*)/.exec(word) ?? [];
      return flag ? folder || (command[index + 1] ?? []) : [];
    }),
    ...["CPATH", "C_INCLUDE_PATH"].flatMap((name) => process.env[name]?.split(delimiter) ?? []),
  ];
  const all = new Map(texts);
  let isComplete = true;
  for (const [path, text] of all) {
    for (const [, quoted, angled] of text.matchAll(INCLUDE)) {
      const name = quoted ?? angled;
      if (name === undefined) {
        isComplete = false;
        continue;
      }
      const searched = quoted ? [dirname(path), ".", ...folders] : folders;
      const candidates = isAbsolute(name) ? [name] : searched.map((folder) => join(folder, name));
      for (const found of candidates.filter((each) => !all.has(each) && isFile(each)))
        all.set(found, decodeText(readWhole(found, MAX_C_BYTES)).text);
      if (all.size > texts.size + MAX_HEADERS)
        throw new InputError(`a C program may have at most ${MAX_HEADERS} headers of its own`);
    }
  }
  return { headers: new Map([...all].slice(texts.size)), isComplete };
}

function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}
