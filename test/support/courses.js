import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { pagewalk, scratchFolder } from "./cli.js";
import { MODEL } from "./pagers.js";

/** A scratch folder with those files, and a way to run a command in it. An object is saved as JSON. */
export function folderWith(files) {
  const cwd = scratchFolder();
  for (const [name, content] of Object.entries(files)) {
    const isText = typeof content === "string" || Buffer.isBuffer(content);
    mkdirSync(dirname(join(cwd, name)), { recursive: true });
    writeFileSync(join(cwd, name), isText ? content : JSON.stringify(content, null, 1));
  }
  const command = (line, input, env) => pagewalk(line.split(" "), { cwd, input, env });
  return { cwd, command, read: (name) => readFileSync(join(cwd, name), "utf8") };
}

/** It passes stage 1 alone. */
export const ONLY_MAPS = `export default (machine) => ({
  fault(pid, page) {
    const { writable, file, index } = machine.regionOf(pid, page);
    const frame = machine.allocFrame();
    if (file) machine.readFile(file, index, frame);
    else machine.zeroFrame(frame);
    machine.setPte(pid, page, (frame << 12) | (writable ? 7 : 5));
  },
});
`;

export const LEAKS_SLOTS = MODEL.replace(/machine\.freeSlot\(.*?\);/g, ";");

/** A teacher's program, which stores to 20 pages. */
export const TWENTY_PAGES = `.bss
pages: .space 20 * 4096
.text
    la s0, pages
    li s1, 20
    li s2, 4096
1:  sw s1, 0(s0)
    add s0, s0, s2
    addi s1, s1, -1
    bnez s1, 1b
    li a0, 0
    li a7, 93
    ecall
`;

/** Waits until `isReady` says so. */
export async function until(isReady) {
  while (!isReady()) await new Promise((resolve) => setTimeout(resolve, 20));
}
