// Runs the two commands that most need a quick start, and saves what V8 has compiled for src/cli/launcher.ts.
import { spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";
import { Script } from "node:vm";

const inDist = (name) => fileURLToPath(new URL(`../dist/${name}`, import.meta.url));

if (process.argv[2] === "here") {
  const source = readFileSync(inDist("commands.js"));
  const script = new Script(source.toString("latin1"));
  const commands = {};
  script.runInThisContext()(createRequire(import.meta.url), commands, inDist("pagewalk.js"));
  process.on("exit", () => {
    writeFileSync(inDist(commands.BYTECODE_FILE), commands.packBytecode(script.createCachedData(), source));
  });
  await commands.start(["replay", "--refs", "1 2 3 1", "--frames", "2", "--policy", "lru", "--json"]);
  await commands.start(["run", "cow"]);
} else {
  // In a process of its own, so that nobody sees what they print.
  const { status, stderr } = spawnSync(process.execPath, [fileURLToPath(import.meta.url), "here"]);
  if (status !== 0) throw new Error(String(stderr));
}
