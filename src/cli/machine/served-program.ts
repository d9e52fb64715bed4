/** A program as the page takes it. docs/formats.md has the shape, which is that of a link's `work`. */
import { basename, dirname, relative, sep } from "node:path";
import { InputError } from "../../base/input-error.js";
import { byteSize } from "../../base/numbers.js";
import { printable } from "../../base/text.js";
import { isC } from "../../system/programs/program.js";
import { readWhole } from "../host/files.js";
import type { BuildFlags } from "./c-flags.js";
import { findProgram } from "./find-program.js";

/** The same as for a file that is dropped on the page. */
const MAX_BYTES = 16 * 2 ** 20;

const inBase64 = (content: Uint8Array | string): string => Buffer.from(content).toString("base64url");

/** The page assembles one source and its includes by itself. Anything else goes as an ELF, with its C beside it. */
export function programForPage(path: string, flags: BuildFlags): string {
  const inputs: string[] = [];
  const { name, source, elf, settings } = findProgram(path, flags, inputs);
  if (source && !isC(source.file) && !flags.link) {
    const files = inputs.slice(1).map((included) => ({
      name: relative(dirname(path), included).replaceAll(sep, "/"),
      bytes: inBase64(readWhole(included, MAX_BYTES)),
    }));
    return JSON.stringify({ name, source: source.text, args: "", settings: {}, files });
  }
  if (elf.length > MAX_BYTES)
    throw new InputError(`${printable(path)} is larger than the page's limit of ${byteSize(MAX_BYTES)}`);
  const files =
    source && isC(source.file) ? [{ name: basename(source.file), bytes: inBase64(source.text) }] : [];
  return JSON.stringify({ name, source: "", elf: inBase64(elf), args: "", settings, files });
}
