import type { Command } from "commander";
import { listingOf } from "../../explain/listing.js";
import { examples } from "../flags/flags.js";
import { OutputFile } from "../host/files.js";
import { type BuildFlags, defineBuildFlags } from "../machine/c-flags.js";
import { findPrograms } from "../machine/find-program.js";

export function define(command: Command): void {
  defineBuildFlags(command)
    .description("Lists a program's instructions, with their addresses and encodings.")
    .argument("<file>", "an ELF, a .s, .c or .cpp file, or a shipped program's name")
    .addHelpText("after", examples("disasm hello.elf"))
    .action((path: string, flags: BuildFlags) => {
      const output = new OutputFile("-");
      const listing = findPrograms([path], flags, []).flatMap((program) => [...listingOf(program)]);
      for (const { text } of listing) output.write(`${text}\n`);
      output.finish();
    });
}
