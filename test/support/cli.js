import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { onTestFinished } from "vitest";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const CLI = join(ROOT, "dist", "pagewalk.cjs");

/** Runs the built command as a user would, with no colour unless `env` asks for it. */
export function pagewalk(args, { input = "", cwd = ROOT, env = {} } = {}) {
  const { FORCE_COLOR, NO_COLOR, ...inherited } = process.env;
  const { status, stdout, stderr } = spawnSync(process.execPath, [CLI, ...args], {
    input,
    cwd,
    env: { ...inherited, ...env },
    encoding: "utf8",
    maxBuffer: 1 << 28,
  });
  return { status, stdout, stderr };
}

/** An empty folder that is removed when the test ends. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), "pagewalk-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** A scratch folder with these files, and a way to run a command line in it. */
export function folderWith(files) {
  const cwd = scratchFolder();
  for (const [name, text] of Object.entries(files)) writeFileSync(join(cwd, name), text);
  return { cwd, run: (line, input) => pagewalk(line.split(" "), { cwd, input }) };
}

/** Runs the text as `demo.c`, with the `files` beside it. */
export function runSource(text, args = [], { command = "run", files = {}, ...options } = {}) {
  const cwd = scratchFolder();
  for (const [name, content] of Object.entries({ "demo.c": text, ...files }))
    writeFileSync(join(cwd, name), content);
  return pagewalk([command, "demo.c", ...args], { cwd, ...options });
}
