import type { Command } from "commander";

interface CommandEntry {
  readonly name: string;
  readonly summary: string;
  /** The module's `define` gives the command its arguments, flags, help and action. */
  load(): Promise<{ define(command: Command): void }>;
}

// biome-ignore format: one command a line
export const COMMANDS: readonly CommandEntry[] = [
  { name: "run", summary: "run a program and narrate its page faults", load: () => import("./run/run.js") },
  { name: "debug", summary: "step through a program, forward and back", load: () => import("./debug/debug.js") },
  { name: "compare", summary: "run a program on several machines", load: () => import("./compare/compare.js") },
  { name: "lab", summary: "write the pager yourself, and have it checked", load: () => import("./lab/lab.js") },
  { name: "replay", summary: "run replacement policies on a trace", load: () => import("./replay/replay.js") },
  { name: "qemu", summary: "say why a real kernel under QEMU faulted, and check its tables", load: () => import("./qemu/qemu.js") },
  { name: "pte", summary: "draw and explain a page-table entry", load: () => import("./pte.js") },
  { name: "translate", summary: "translate addresses on paper, and show the working", load: () => import("./translate.js") },
  { name: "eat", summary: "work out effective access time", load: () => import("./eat.js") },
  { name: "exercise", summary: "set homework, with worked answers", load: () => import("./exercise/exercise.js") },
  { name: "asm", summary: "assemble a source file into an ELF", load: () => import("./asm.js") },
  { name: "disasm", summary: "list a program's instructions", load: () => import("./disasm.js") },
  { name: "programs", summary: "list, print or copy out the demos", load: () => import("./programs.js") },
  { name: "web", summary: "serve the machine as a web page", load: () => import("./web.js") },
];
