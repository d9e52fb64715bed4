import type { Command } from "commander";
import { listingOf } from "../../explain/listing.js";
import { examples } from "../flags/flags.js";
import { OutputFile } from "../host/files.js";
import { findProgram } from "../machine/machine-flags.js";
import { defineLinkFlag } from "../machine/program-file.js";

export function define(command: Command): void {
  defineLinkFlag(command)
    .description("Lists a program's instructions, with their addresses and encodings.")
    .argument("<file>", "an ELF, a .s file or a shipped program's name")
    .addHelpText("after", examples("disasm hello.elf"))
    .action((path: string, { link }: { link?: string[] }) => {
      const output = new OutputFile("-");
      for (const { text } of listingOf(findProgram(path, link))) output.write(`${text}\n`);
      output.finish();
    });
}
