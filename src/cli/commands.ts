import type { Command } from "commander";

interface CommandEntry {
  readonly name: string;
  readonly summary: string;
  /** The module's `define` gives the command its arguments, flags, help and action. */
  load(): Promise<{ define(command: Command): void }>;
}

export const COMMANDS: readonly CommandEntry[] = [
  { name: "asm", summary: "assemble a source file into an ELF", load: () => import("./asm.js") },
];
