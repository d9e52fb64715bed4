import { expect, test, vi } from "vitest";
import { isAmong } from "../../src/cli/host/files.js";
import { shellWords } from "../../src/cli/host/shell-words.js";

// NTFS numbers its files with 64 bits. As doubles, these two are the same.
vi.mock("node:fs", async (original) => {
  const numbers = { "in.txt": 2n ** 60n, "link.txt": 2n ** 60n, "out.txt": 2n ** 60n + 1n };
  const statSync = (path, options) => ({
    dev: 1,
    ino: options?.bigint ? numbers[path] : Number(numbers[path]),
    isFile: () => true,
  });
  return { ...(await original()), statSync };
});

test("files whose numbers differ only past 53 bits are told apart", () =>
  expect({ other: isAmong("out.txt", ["in.txt"]), link: isAmong("link.txt", ["in.txt"]) }).toEqual({
    other: false,
    link: true,
  }));

// The rules are cmd.exe's, and then those by which Microsoft's C library makes argv.
test.each([
  ["lab\\pager.ts", "lab\\pager.ts"],
  ["C:\\My Labs\\pager.ts", '"C:\\My Labs\\pager.ts"'],
  ["my lab\\", '"my lab\\\\"'],
  ["Bob's&co.c", `"Bob's&co.c"`],
  ['-DNAME="a b"', '"-DNAME=""a b"""'],
  ["%PATH%", '""^%"PATH"^%""'],
  ["", '""'],
])("for cmd.exe, %s is written %s", (word, typed) => expect(shellWords([word], "win32")).toBe(typed));

test("other hosts get single quotes", () =>
  expect(shellWords(["a.c", "lab\\x", "Bob's"], "linux")).toBe("a.c 'lab\\x' 'Bob'\\''s'"));
