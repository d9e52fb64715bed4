import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import type { Command } from "commander";
import { InputError } from "../../base/input-error.js";
import { didYouMean } from "../../base/suggest.js";
import { printable, quote } from "../../base/text.js";
import { DEMOS, type Demo, SHIPPED } from "../../system/programs/demos.js";
import { examples } from "../flags/flags.js";
import { onFile, saveFile } from "../host/files.js";
import { prepareFolder } from "../host/out-dir.js";
import { print, STDOUT, styleFor, write } from "../host/terminal.js";
import { C_DEMOS } from "../machine/c-demos.js";

const ALL = new Map([...DEMOS, ...C_DEMOS]);

export function define(command: Command): void {
  command
    .description("Lists the shipped programs, prints their source, or copies them out to be edited.")
    .argument("[name...]", "the programs to print or copy")
    .option("--copy <DIR>", "copy them, or all of them, into a folder")
    .addHelpText("after", examples("programs", "programs cow", "programs --copy demos"))
    .action((names: string[], { copy }: { copy?: string }) => {
      const demos = names.map(findDemo);
      if (copy !== undefined) copyOut(demos.length > 0 ? demos : [...ALL.values()], copy);
      else if (demos.length > 0) write(STDOUT, demos.map(({ source }) => source).join("\n"));
      else list();
    });
}

function findDemo(name: string): Demo {
  const demo = C_DEMOS.get(name) ?? SHIPPED.get(name.replace(/\.s$/, ""));
  if (demo) return demo;
  throw new InputError(`there is no shipped program ${quote(name)}${didYouMean(name, ALL.keys())}`);
}

function list(): void {
  const width = Math.max(...[...ALL.keys()].map(({ length }) => length));
  const { bold } = styleFor(STDOUT);
  for (const { name, summary } of ALL.values()) print(`${bold(name.padEnd(width))}  ${summary}`);
}

/** A copy that the user has edited is never replaced. */
function copyOut(demos: readonly Demo[], folder: string): void {
  prepareFolder(folder);
  const edited: string[] = [];
  for (const { name, source } of demos) {
    const path = join(folder, C_DEMOS.has(name) ? name : `${name}.s`);
    if (existsSync(path) && onFile("read", path, () => readFileSync(path, "utf8")) !== source) {
      edited.push(printable(path));
    } else {
      saveFile(path, source);
      print(printable(path));
    }
  }
  if (edited.length > 0)
    throw new InputError(`refusing to overwrite what differs from the shipped program: ${edited.join(", ")}`);
}
