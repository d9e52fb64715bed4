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

/** Undefined if the lab refuses to load it. */
export async function pagerOf(code) {
  try {
    return await loadPager(code, NODE_HOST);
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}
