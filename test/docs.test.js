import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { flagOf, SETTING_KEYS } from "../src/system/settings/settings.js";
import { pagewalk, ROOT, scratchFolder } from "./support/cli.js";

const PAGES = [
  "README.md",
  ...readdirSync(join(ROOT, "docs"))
    .filter((name) => name.endsWith(".md"))
    .map((name) => `docs/${name}`),
];
const read = (page) => readFileSync(join(ROOT, page), "utf8");
const blocks = (page, language) =>
  [...read(page).matchAll(new RegExp(`^\`\`\`${language}\\n(.*?)^\`\`\``, "gms"))].map(([, body]) => body);

test("the README's output is real", () => {
  expect(pagewalk(["run", "cow"]).stderr).toContain(blocks("README.md", "text")[0]);
});

test("the grid of a guest's walk is real", () => {
  const [, command, grid] = /^\$ pagewalk (.*?)\n(.*)/s.exec(blocks("docs/mmu.md", "text")[0]);
  expect(pagewalk(command.split(" ")).stderr).toContain(grid);
});

test.each(
  PAGES.flatMap((page) => blocks(page, "console")).map((block) =>
    /^\$ pagewalk (.*?)\n(.*)/s.exec(block).slice(1),
  ),
)("pagewalk %s prints what the manual shows", (command, output) =>
  expect(pagewalk(command.replaceAll('"', "").split(" ")).stdout).toBe(output),
);

test("the debugger's tutorial is a real transcript", () => {
  const transcript = blocks("docs/debugger.md", "debug").join("");
  const commands = ["break 31", "continue", ...transcript.match(/(?<=^\(pagewalk\) ).*/gm)];
  expect(pagewalk(["debug", "cow"], { input: commands.join("\n") }).stdout).toContain(transcript);
});

test.each(blocks("docs/library.md", "js"))("the library's example %# runs", (example) => {
  const cwd = scratchFolder();
  mkdirSync(join(cwd, "node_modules"));
  symlinkSync(ROOT, join(cwd, "node_modules", "pagewalk"), "junction");
  writeFileSync(join(cwd, "example.mjs"), example);
  expect(spawnSync(process.execPath, ["example.mjs"], { cwd, encoding: "utf8" })).toMatchObject({
    status: 0,
    stderr: "",
  });
});

test("the example program runs under the example policy", () => {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, "mine.s"), blocks("docs/programs.md", "asm")[0]);
  writeFileSync(join(cwd, "mine.mjs"), blocks("docs/replacement.md", "js")[0]);
  expect(pagewalk("run mine.s --policy ./mine.mjs".split(" "), { cwd }).stdout).toBe("done\n");
  // Page 1 is dirty, so clean 2 goes in its place, and the last reference hits.
  expect(
    pagewalk("replay --refs 1w,2,3,1 --frames 2 --policy ./mine.mjs --explain".split(" "), { cwd }).stdout,
  ).toContain("evicts 2 from frame 1 (the earliest, and clean");
});

test("every setting is in the manual, and every link leads somewhere", () => {
  expect(SETTING_KEYS.map(flagOf).filter((flag) => !read("docs/commands.md").includes(flag))).toEqual([]);
  const links = PAGES.flatMap((page) =>
    [...read(page).matchAll(/\]\((?!https:)([^)#]+)/g)].map(([, target]) =>
      join(ROOT, dirname(page), target),
    ),
  );
  expect(links.filter((path) => !existsSync(path))).toEqual([]);
});
