import type { Command } from "commander";
import { assembleSources } from "../../assembler/assemble.js";
import { InputError } from "../../base/input-error.js";
import { printable } from "../../base/text.js";
import { isElf } from "../../elf/executable.js";
import { examples } from "../flags/flags.js";
import { refuseToOverwrite, saveFile } from "../host/files.js";
import { buildC } from "../machine/c-build.js";
import { defineLinkFlag, needsCompiler, readLinkedFiles, readProgramFile } from "../machine/program-file.js";

export function define(command: Command): void {
  defineLinkFlag(command)
    .description("Assembles or compiles source files, and links them into a static RV32IMA executable.")
    .argument("<file>", "assembly source, as written for GNU as or RARS, or C")
    .requiredOption("-o, --output <file>", "the ELF file to write")
    .addHelpText("after", examples("asm hello.s -o hello.elf", "asm main.s --link print.s -o main.elf"))
    .action(assembleFile);
}

function assembleFile(path: string, { output, link = [] }: { output: string; link?: string[] }): void {
  const inputs: string[] = [];
  const source = readProgramFile(path, inputs);
  if (isElf(source.content)) throw new InputError(`${printable(path)} is already an ELF file`);
  const linked = readLinkedFiles(path, link, inputs);
  const { elf } = needsCompiler(source, linked)
    ? buildC([source, ...linked], inputs)
    : assembleSources([source, ...linked]);
  refuseToOverwrite(output, inputs);
  saveFile(output, elf, { isExecutable: true });
}
