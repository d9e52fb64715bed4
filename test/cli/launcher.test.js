import { spawnSync } from "node:child_process";
import { copyFileSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { BYTECODE_FILE, packBytecode, readBytecode } from "../../src/cli/host/bytecode.js";
import { ROOT, scratchFolder } from "../support/cli.js";

const inDist = (name) => join(ROOT, "dist", name);
const node = (...args) => spawnSync(process.execPath, args, { encoding: "utf8" });
const HELLO = "Hello, virtual memory!\n";

/** Makes the launcher say whether it gave V8 any bytecode, and whether V8 took it. */
const SPY = `const vm = require("node:vm");
  vm.Script = class extends vm.Script {
    constructor(source, options) {
      super(source, options);
      if (!options.cachedData) console.error("none");
      else console.error(this.cachedDataRejected ? "refused" : "used");
    }
  };`;

/** Runs `hello` in a copy of the command. `place` is given the path where the bytecode belongs. */
function launch(place, disguise = "") {
  const folder = scratchFolder();
  for (const name of ["pagewalk.cjs", "commands.js"]) copyFileSync(inDist(name), join(folder, name));
  place(join(folder, BYTECODE_FILE));
  writeFileSync(join(folder, "spy.cjs"), `${SPY}\n${disguise}`);
  const { stdout, stderr } = node(
    "-r",
    join(folder, "spy.cjs"),
    join(folder, "pagewalk.cjs"),
    "run",
    "-q",
    "hello",
  );
  return { stdout, bytecode: stderr.trim() };
}

const changedBy = (change) => (path) => writeFileSync(path, change(readFileSync(inDist(BYTECODE_FILE))));
const withBitFlipped = (placeIn) =>
  changedBy((bytes) => {
    bytes[placeIn(bytes.length)] ^= 1;
    return bytes;
  });
const asBuilt = changedBy((bytes) => bytes);

test("the Node that built the commands uses their bytecode", () => {
  expect(launch(asBuilt)).toEqual({ stdout: HELLO, bytecode: "used" });
});

test.each([
  ["missing", () => {}],
  ["a folder", (path) => mkdirSync(path)],
  ["empty", changedBy(() => "")],
  ["cut short", changedBy((bytes) => bytes.subarray(0, bytes.length >> 1))],
  ["short of its last byte", changedBy((bytes) => bytes.subarray(0, -1))],
  ["overwritten near its start", changedBy((bytes) => bytes.fill(0xff, 20_000, 24_096))],
  ["zeros but for its start", changedBy((bytes) => bytes.fill(0, 20_000))],
  ["wrong in one bit of the source", withBitFlipped(() => 100_000)],
  ["wrong in one bit of the bytecode", withBitFlipped((length) => length - 100_000)],
])("a command runs without a bytecode file that is %s", (_, place) => {
  expect(launch(place)).toEqual({ stdout: HELLO, bytecode: "none" });
});

test("a command runs with bytecode that V8 refuses", () => {
  // The second word of V8's header stands for its version.
  const source = readFileSync(inDist("commands.js"));
  const bytecode = readBytecode(inDist(BYTECODE_FILE), source).fill(7, 4, 8);
  const place = (path) => writeFileSync(path, packBytecode(bytecode, source));
  expect(launch(place)).toEqual({ stdout: HELLO, bytecode: "refused" });
});

test("an edit of the bundle runs, though it keeps the length", () => {
  const place = (path) => {
    asBuilt(path);
    const bundle = join(dirname(path), "commands.js");
    writeFileSync(
      bundle,
      readFileSync(bundle, "latin1").replaceAll("Hello, virtual", "Howdy, virtual"),
      "latin1",
    );
  };
  expect(launch(place)).toEqual({ stdout: "Howdy, virtual memory!\n", bytecode: "none" });
});

test("the package leaves the bytecode out", () => {
  const { files } = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));
  expect(files).toContain(`!dist/${BYTECODE_FILE}`);
});

test.each(["pagewalk.cjs", "pagewalk.js"])("on a Node that is too old, %s says so in one line", (name) => {
  const disguise = join(scratchFolder(), "old.cjs");
  const version = 'Object.defineProperty(process, "versions", { value: { node: "18.20.5" } });';
  writeFileSync(disguise, `delete process.getBuiltinModule; ${version}`);
  expect(node("-r", disguise, inDist(name), "run", "hello")).toMatchObject({
    status: 2,
    stdout: "",
    stderr: expect.stringMatching(/^error: pagewalk needs Node 20\.19.*this is Node 18\.20\.5\n$/),
  });
});

const withStat = (change) => `const fs = require("node:fs");
  const { statSync } = fs;
  fs.statSync = (path, ...rest) => (path === process.execPath ? { ...statSync(path), ${change} } : statSync(path, ...rest));`;

test.each([
  [
    "release",
    'Object.defineProperty(process, "versions", { value: { ...process.versions, node: "20.19.0" } })',
  ],
  [
    "configuration",
    'Object.defineProperty(process, "config", { value: { variables: { node_shared: true } } })',
  ],
  ["size", withStat("size: 14_000")],
  ["date", withStat("mtimeMs: 1000")],
])("a Node of another %s does not use the bytecode", (_, disguise) => {
  expect(launch(asBuilt, disguise)).toEqual({ stdout: HELLO, bytecode: "none" });
});

test("dist/pagewalk.js is the command too", () => {
  expect(node(inDist("pagewalk.js"), "run", "-q", "hello").stdout).toBe(HELLO);
});

test("a plain run loads none of Node's slow modules", () => {
  const spy = join(scratchFolder(), "spy.cjs");
  const list = 'require("node:fs").writeSync(2, process.moduleLoadList.join("\\n"))';
  writeFileSync(spy, `process.on("exit", () => ${list});`);
  const { stderr } = node("-r", spy, inDist("pagewalk.cjs"), "run", "-q", "hello");
  expect(stderr).toMatch(/^NativeModule fs$/m);
  expect(stderr).not.toMatch(/^NativeModule (stream|net|crypto|zlib|child_process|worker_threads)$/m);
});
