import type { Command } from "commander";

interface CommandEntry {
  readonly name: string;
  readonly summary: string;
  /** The module's `define` gives the command its arguments, flags, help and action. */
  load(): Promise<{ define(command: Command): void }>;
}

export const COMMANDS: readonly CommandEntry[] = [
  { name: "run", summary: "run a program and narrate its page faults", load: () => import("./run.js") },
  { name: "pte", summary: "draw and explain a page-table entry", load: () => import("./pte.js") },
  { name: "asm", summary: "assemble a source file into an ELF", load: () => import("./asm.js") },
  { name: "disasm", summary: "list a program's instructions", load: () => import("./disasm.js") },
  { name: "programs", summary: "list, print or copy out the demos", load: () => import("./programs.js") },
];
