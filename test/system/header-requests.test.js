import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { createSystem } from "../../dist/index.js";
import { DEMOS } from "../../src/system/programs/demos.js";
import { readRequests } from "../../src/system/settings/header-requests.js";
import { pagewalk, scratchFolder } from "../support/cli.js";

const read = (text) => readRequests({ file: "a.s", text });

test("a header's file is text, repeated", () => {
  const { files } = read('nop\r\n# pagewalk: file a.txt = 2 * "é #\\n"\r\n// pagewalk: file b="x"');
  expect([...files].map(([name, bytes]) => [name, Buffer.from(bytes).toString()])).toEqual([
    ["a.txt", "é #\né #\n"],
    ["b", "x"],
  ]);
  expect(() => read("\n# pagewalk: file a = hello")).toThrow(/a\.s:2.*"TEXT"/);
  expect(() => read('# pagewalk: file a = 999999999999 * "x"')).toThrow("at most 1 MiB");
});

test("mmap's file is there from the start, and one of the user's takes its place", () => {
  const [plain, own] = [{}, { "notes.txt": "mine\n" }].map((files) =>
    createSystem({ program: "mmap", files }),
  );
  for (const system of [plain, own]) system.run();
  // The code, the stack and six pages of the file.
  expect(plain.statistics().faults).toMatchObject({ total: 8, file: 7, swapIn: 0 });
  expect(Buffer.from(own.files().get("notes.txt")).toString()).toBe("MINE\n");
});

test("a brief program tells a sort of fault whole once, and --watch faults tells them all", () => {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, "plain.s"), DEMOS.get("sparse").source.replace("# pagewalk: brief", ""));
  const count = (pattern, ...args) => pagewalk(["run", ...args], { cwd }).stderr.match(pattern).length;
  expect(count(/error 6/g, "sparse")).toBe(1);
  expect(count(/store to/g, "sparse")).toBe(4);
  expect(count(/only counted/g, "sparse")).toBe(1);
  expect(count(/only counted/g, "thrash")).toBe(1);
  expect(count(/error 6/g, "sparse", "--watch", "faults")).toBe(16);
  expect(count(/error 6/g, "plain.s")).toBe(16);
});
