/** The one place where this script compiles and loads a pager. */
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { InputError } from "../../src/base/input-error.js";
import { NODE_HOST } from "../../src/cli/host/pager-host.js";
import { compilePager } from "../../src/cli/machine/pager-file.js";
import { loadPager } from "../../src/lab/loading/pager-code.js";

export async function compileText(name, text) {
  const folder = mkdtempSync(join(tmpdir(), "pagewalk-"));
  try {
    writeFileSync(join(folder, name), text);
    return await compilePager(join(folder, name), []);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

export async function pagerOf(code) {
  return loadPager(code, NODE_HOST);
}

/** The lab refuses what is no pager, when it loads it or when it first starts it. */
export const isRefusal = (error) => error instanceof InputError;
