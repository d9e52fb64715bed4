import type { Command } from "commander";
import { assembleSources } from "../../assembler/assemble.js";
import { InputError } from "../../base/input-error.js";
import { printable } from "../../base/text.js";
import { isElf } from "../../elf/executable.js";
import { examples } from "../flags/flags.js";
import { refuseToOverwrite, saveFile } from "../host/files.js";
import { buildC } from "../machine/c-build.js";
import {
  type BuildFlags,
  compilerWords,
  defineBuildFlags,
  warnThatNothingIsCompiled,
} from "../machine/c-flags.js";
import { partsOfOneProgram } from "../machine/find-program.js";
import { needsCompiler, readLinkedFiles, readProgramFile } from "../machine/program-file.js";

export function define(command: Command): void {
  defineBuildFlags(command)
    .description("Assembles or compiles source files, and links them into a static RV32IMA executable.")
    .argument("<file...>", "assembly source, as written for GNU as or RARS, or C or C++")
    .requiredOption("-o, --output <file>", "the ELF file to write")
    .addHelpText("after", examples("asm hello.s -o hello.elf", "asm main.s --link print.s -o main.elf"))
    .action(assembleFile);
}

function assembleFile(paths: string[], flags: BuildFlags & { output: string }): void {
  const { output, link = [] } = flags;
  // In C the file with `main` comes first, wherever it was named.
  const parts = partsOfOneProgram(paths, flags);
  const [path = "", ...others] = [...paths.filter((each) => !parts.includes(each)), ...parts];
  const inputs: string[] = [];
  const source = readProgramFile(path, inputs);
  if (isElf(source.content)) throw new InputError(`${printable(path)} is already an ELF file`);
  const linked = readLinkedFiles(path, [...others, ...link], inputs);
  const sources = [source, ...linked];
  const isCompiled = needsCompiler(source, linked);
  if (!isCompiled) warnThatNothingIsCompiled(flags);
  const { elf } = isCompiled ? buildC(sources, compilerWords(flags), inputs) : assembleSources(sources);
  refuseToOverwrite(output, inputs);
  saveFile(output, elf, { isExecutable: true });
}
