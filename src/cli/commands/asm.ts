import type { Command } from "commander";
import { assembleSources } from "../../assembler/assemble.js";
import { InputError } from "../../base/input-error.js";
import { printable } from "../../base/text.js";
import { isElf } from "../../elf/executable.js";
import { examples } from "../flags/flags.js";
import { refuseToOverwrite, saveFile } from "../host/files.js";
import { defineLinkFlag, readLinkedFiles, readProgramFile } from "../machine/program-file.js";

export function define(command: Command): void {
  defineLinkFlag(command)
    .description("Assembles and links source files into a static RV32IM executable.")
    .argument("<file>", "assembly source, as written for GNU as or RARS")
    .requiredOption("-o, --output <file>", "the ELF file to write")
    .addHelpText("after", examples("asm hello.s -o hello.elf", "asm main.s --link print.s -o main.elf"))
    .action(assembleFile);
}

function assembleFile(path: string, { output, link = [] }: { output: string; link?: string[] }): void {
  const inputs: string[] = [];
  const source = readProgramFile(path, inputs);
  if (isElf(source.content)) throw new InputError(`${printable(path)} is already an ELF file`);
  const { elf } = assembleSources([source, ...readLinkedFiles(path, link, inputs)]);
  refuseToOverwrite(output, inputs);
  saveFile(output, elf, { isExecutable: true });
}
