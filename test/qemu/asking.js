// Ways for a test to ask `pagewalk qemu`, none of which blocks the test's own servers.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { setTimeout } from "node:timers/promises";
import { onTestFinished } from "vitest";
import { CLI, scratchFolder } from "../support/cli.js";
import { findOnPath, skipsWithout } from "../support/tools.js";
import { Kernel, TOOLS } from "./kernels.js";

export function skipsWithoutQemu(...others) {
  const missing = [...TOOLS, ...others].filter((name) => !findOnPath(name));
  return skipsWithout(missing.length === 0, `the tests of real guests need ${missing.join(", ")}`);
}

/** QEMU is stopped when the test ends, however it ends. */
export async function boot(plan, options) {
  const folder = scratchFolder();
  const kernel = new Kernel(folder, plan, options);
  onTestFinished(() => kernel.stop());
  kernel.folder = folder;
  return kernel.boot();
}

/** `printed` grows as it runs, and `ended` gives its status and output. */
export function launch(command, args, cwd) {
  const { FORCE_COLOR, ...env } = process.env;
  const child = spawn(command, args, { env, cwd });
  onTestFinished(() => void child.kill("SIGKILL"));
  const printed = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"]) {
    child[name].setEncoding("utf8").on("data", (text) => {
      printed[name] += text;
    });
  }
  return { child, printed, ended: once(child, "close").then(([status]) => ({ status, ...printed })) };
}

export const start = (target, line, cwd) =>
  launch(process.execPath, [CLI, "qemu", target, ...line.split(" ").filter(Boolean)], cwd);

export const ask = (target, line, cwd) => start(target, line, cwd).ended;

export async function askJson(target, line, cwd) {
  const { stdout, stderr } = await ask(target, `${line} --json`, cwd);
  if (stdout === "") throw new Error(stderr);
  return JSON.parse(stdout);
}

/** The words of an answer, without the breaks between its lines. */
export const unwrapped = (text) => text.replace(/\s+/g, " ");

/** Waits until it is so. The test's own time limit ends the wait if it never is. */
export async function eventually(isSo) {
  let isOver = false;
  onTestFinished(() => {
    isOver = true;
  });
  while (!isOver && !(await isSo())) await setTimeout(20);
}
