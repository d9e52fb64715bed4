import { InputError } from "../../base/input-error.js";
import { didYouMean } from "../../base/suggest.js";
import { quote } from "../../base/text.js";
import { DEMOS } from "../programs/demos.js";
import { isC, LoadedProgram, loadProgram, shippedProgram } from "../programs/program.js";
import { entriesOf, type Files, warnOfUnknown } from "./options.js";

export interface Program {
  readonly name: string;
  /** The executable, as `pagewalk asm` would write it. */
  readonly elf: Uint8Array;
  /** The address of each label. */
  readonly symbols: ReadonlyMap<string, number>;
}

const loaded = new WeakMap<Program, LoadedProgram>();

function publish(program: LoadedProgram): Program {
  const symbols = new Map(program.executable.symbols.map(({ name, address }) => [name, address]));
  const published = Object.freeze({ name: program.name, elf: program.elf.slice(), symbols });
  loaded.set(published, program);
  return published;
}

/**
 * Throws an `InputError` whose `diagnostics` list every mistake. `includes` are the files that
 * `.include` can reach, and `link` the program's other source files.
 */
export function assemble(
  source: string | Uint8Array,
  options: { name?: string; includes?: Files; link?: Files } = {},
): Program {
  warnOfUnknown("assemble", options, ["name", "includes", "link"]);
  const { name = "program.s", includes = {}, link = {} } = options;
  const files = new Map(entriesOf("includes", includes));
  const include = (path: string) => {
    const found = files.get(path);
    return found === undefined ? undefined : { name: path, source: found };
  };
  const linked = entriesOf("link", link).map(([name, content]) => ({ name, content, include }));
  return publish(loadProgram(name, source, { include, linked }));
}

export function loadElf(bytes: Uint8Array, { name = "program" }: { name?: string } = {}): Program {
  return publish(new LoadedProgram(name, new Uint8Array(bytes)));
}

export function resolveProgram(program: Program | string): LoadedProgram {
  const found = typeof program === "string" ? shippedProgram(program) : loaded.get(program);
  if (found) return found;
  if (typeof program !== "string")
    throw new InputError("a program must come from assemble() or loadElf(), or be a shipped program's name");
  if (isC(program))
    throw new InputError(
      `${quote(program)} is C; compile it with \`pagewalk asm\`, and pass the ELF to loadElf()`,
    );
  throw new InputError(
    `there is no shipped program ${quote(program)}${didYouMean(program, DEMOS.keys()) || "; to run source, pass it to assemble() first"}`,
  );
}
