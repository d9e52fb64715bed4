import { spawnSync } from "node:child_process";
import { copyFileSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { bytecodeName } from "../../src/cli/host/launch.js";
import { ROOT, scratchFolder } from "../support/cli.js";

const inDist = (name) => join(ROOT, "dist", name);
const node = (...args) => spawnSync(process.execPath, args, { encoding: "utf8" });

test("the Node that built the commands accepts their bytecode", () => {
  const check = `const [source, cachedData] = process.argv.slice(1).map((path) => fs.readFileSync(path));
    console.log(new vm.Script(source.toString("latin1"), { cachedData }).cachedDataRejected)`;
  expect(node("-e", check, inDist("commands.js"), inDist(bytecodeName())).stdout).toBe("false\n");
});

test.each([
  ["no bytecode", undefined],
  // The second word of V8's header stands for its version.
  ["bytecode that V8 refuses", (bytes) => bytes.fill(7, 4, 8)],
  ["bytecode that is cut short", (bytes) => bytes.subarray(0, 5000)],
])("a command runs with %s", (_, damage) => {
  const folder = scratchFolder();
  for (const name of ["pagewalk.cjs", "commands.js"]) copyFileSync(inDist(name), join(folder, name));
  if (damage) writeFileSync(join(folder, bytecodeName()), damage(readFileSync(inDist(bytecodeName()))));
  expect(node(join(folder, "pagewalk.cjs"), "run", "-q", "hello").stdout).toBe("Hello, virtual memory!\n");
});

test.each([
  ["release", 'Object.defineProperty(process, "version", { value: "v20.19.0" })'],
  ["build", "process.execPath = __filename"],
])("another %s of Node does not so much as read the bytecode", (_, disguise) => {
  const folder = scratchFolder();
  for (const name of ["pagewalk.cjs", "commands.js"]) copyFileSync(inDist(name), join(folder, name));
  // To read a folder is an error.
  mkdirSync(join(folder, bytecodeName()));
  writeFileSync(join(folder, "disguise.cjs"), disguise);
  const command = [join(folder, "pagewalk.cjs"), "run", "-q", "hello"];
  expect(node(...command).stderr).toContain("EISDIR");
  expect(node("-r", join(folder, "disguise.cjs"), ...command).stdout).toBe("Hello, virtual memory!\n");
});

test("dist/pagewalk.js is the command too", () => {
  expect(node(inDist("pagewalk.js"), "run", "-q", "hello").stdout).toBe("Hello, virtual memory!\n");
});
