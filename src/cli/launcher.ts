#!/usr/bin/env node
/**
 * The `pagewalk` command. Compiling would take longer than most runs, so the build keeps the bytecode
 * beside the bundle. Any other Node compiles as usual, and so does a copy that was installed from a tarball.
 */
import "./host/node-version.js";
import { BYTECODE_FILE, readBytecode } from "./host/bytecode.js";

// An `import` of a built-in module would load all that the module might ever need.
const { readFileSync } = process.getBuiltinModule("node:fs");
const { Script } = process.getBuiltinModule("node:vm");

/** Node has these ready. Any other is slow to load, and most runs never use it, so it waits for its first use. */
const READY = /^(node:)?(events|fs|path|process|url|util|vm)$/;

function builtIn(name: string): unknown {
  const load = (): object => process.getBuiltinModule(name) as object;
  return READY.test(name) ? load() : new Proxy({}, { get: (_, key) => Reflect.get(load(), key) });
}

const bundle = `${import.meta.dirname}/commands.js`;
const source = readFileSync(bundle);
const text = source.toString("latin1");

function compile(): (...parts: unknown[]) => void {
  if (process.sourceMapsEnabled) {
    // Node looks for the source map of what is evaluated, but not for that of a `Script`.
    const url = new URL(/* @vite-ignore */ "commands.js", import.meta.url);
    // biome-ignore lint/security/noGlobalEval: the text is our own bundle
    return globalThis.eval(`${text}\n//# sourceURL=${url}`);
  }
  const bytecode = readBytecode(`${import.meta.dirname}/${BYTECODE_FILE}`, source);
  return new Script(text, { filename: bundle, ...(bytecode && { cachedData: bytecode }) }).runInThisContext();
}

const commands: { start?(words: readonly string[]): void } = {};
compile()(builtIn, commands, import.meta.filename, (url: string) => import(url));
commands.start?.(process.argv.slice(2));
