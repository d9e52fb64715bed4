// Runs once, before the tests that need zig. Its first build compiles the library, which can take a minute.
import { spawnSync } from "node:child_process";
import { pagewalk } from "../support/cli.js";

export function setup() {
  if (spawnSync("zig", ["version"]).error) throw new Error("npm run test:c needs zig on the PATH");
  const { status, stderr } = pagewalk(["run", "-q", "cow.c"]);
  if (status !== 0) throw new Error(stderr);
}
