import type { Command } from "commander";
import { hex } from "../base/numbers.js";
import { printable } from "../base/text.js";
import { disassemble } from "../isa/disassemble.js";
import { OutputFile } from "./files.js";
import { examples } from "./flags.js";
import { findProgram } from "./machine-flags.js";

export function define(command: Command): void {
  command
    .description("Lists a program's instructions, with their addresses and encodings.")
    .argument("<file>", "an ELF, a .s file or a shipped program's name")
    .addHelpText("after", examples("disasm hello.elf"))
    .action(list);
}

function list(path: string): void {
  const program = findProgram(path);
  const { entry, symbols, code } = program.executable;
  const labels = new Map<number, string>();
  for (const { name, address } of symbols)
    labels.set(address, `${labels.get(address) ?? ""}${printable(name)}:\n`);
  const view = new DataView(program.elf.buffer, program.elf.byteOffset);
  const output = new OutputFile("-");
  output.write(`# entry ${hex(entry)}\n`);
  for (const { address, fileOffset, fileSize } of code) {
    for (let offset = 0; offset + 4 <= fileSize; offset += 4) {
      const [pc, word] = [address + offset, view.getUint32(fileOffset + offset, true)];
      const label = labels.get(pc);
      const text = disassemble(word, pc, (target) => program.nameOf(target));
      output.write(`${label ? `\n${label}` : ""}  ${hex(pc)}  ${hex(word).slice(2)}  ${text}\n`);
    }
  }
  output.finish();
}
