import type { Command } from "commander";
import { assembleSource } from "../assembler/assemble.js";
import { InputError } from "../base/input-error.js";
import { printable } from "../base/text.js";
import { isElf } from "../elf/executable.js";
import { refuseToOverwrite, saveFile } from "./files.js";
import { readProgramFile } from "./program-file.js";

export function define(command: Command): void {
  command
    .description("Assembles and links one source file into a static RV32IM executable.")
    .argument("<file>", "assembly source, as written for GNU as or RARS")
    .requiredOption("-o, --output <file>", "the ELF file to write")
    .addHelpText("after", "\nExample:\n  pagewalk asm hello.s -o hello.elf")
    .action((path: string, { output }: { output: string }) => assembleFile(path, output));
}

function assembleFile(path: string, output: string): void {
  const inputs: string[] = [];
  const { bytes, include } = readProgramFile(path, inputs);
  if (isElf(bytes)) throw new InputError(`${printable(path)} is already an ELF file`);
  const { elf } = assembleSource(bytes, path, include);
  refuseToOverwrite(output, inputs);
  saveFile(output, elf);
}
