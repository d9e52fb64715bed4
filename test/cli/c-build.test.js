// A script stands in for the compiler here. `npm run test:c` uses the real one.
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { pagewalk, ROOT, scratchFolder } from "../support/cli.js";

function project(files) {
  const cwd = scratchFolder();
  const compiler = `import { appendFileSync, copyFileSync, readFileSync } from "node:fs";
    import { dirname, join } from "node:path";
    const args = process.argv.slice(2);
    const expand = (path) => \`# 1 "\${path}" 1\\n\` + readFileSync(path, "utf8").replace(/#include "(.*)"/g, (_, name) => expand(join(dirname(path), name)));
    if (args.at(-1) === "-E") { process.stdout.write(expand(args[0])); process.exit(args[0] === "mute.c" ? 1 : 0); }
    appendFileSync("calls", JSON.stringify(args) + "\\n");
    if (readFileSync(args[0], "utf8").includes("oops")) { console.error("x.c:1:1: error: oops"); process.exit(1); }
    if (readFileSync(args[0], "utf8").includes("risky")) console.error("x.c:1:1: \\x1b[35mwarning:\\x1b[0m risky");
    copyFileSync(${JSON.stringify(join(ROOT, "test/recorded/lines.5.elf"))}, args.at(-1));`;
  mkdirSync(join(cwd, "lib"));
  for (const [name, text] of Object.entries({ ...files, "my cc.mjs": compiler, calls: "" }))
    writeFileSync(join(cwd, name), text);
  const env = { PAGEWALK_CC: `"${process.execPath}" 'my cc.mjs'`, XDG_CACHE_HOME: join(cwd, "cache") };
  return {
    cwd,
    run: (...args) => pagewalk(["run", ...args], { cwd, env }),
    calls: () => readFileSync(join(cwd, "calls"), "utf8").split("\n").filter(Boolean).map(JSON.parse),
  };
}

test("a build is used again until a source or a header changes", () => {
  const { cwd, run, calls } = project({
    "x.c": '#include "lib/a.h"',
    "lib/a.h": '#include "b.h"',
    "lib/b.h": "1",
  });
  const buildsAfterRun = () => run("-q", "x.c") && calls().length;
  expect(buildsAfterRun()).toBe(1);
  expect(buildsAfterRun()).toBe(1);
  writeFileSync(join(cwd, "lib/b.h"), "2");
  expect(buildsAfterRun()).toBe(2);
  expect(buildsAfterRun()).toBe(2);
});

test("the compiler's warning is shown on every run, from the cache too", () => {
  const { run, calls } = project({ "x.c": "risky" });
  for (const _ of [1, 2]) expect(run("-q", "x.c").stderr).toMatch(/^x\.c:1:1: warning: risky\n/);
  expect(calls().length).toBe(1);
});

test("a kept build that is cut short or damaged is built again", () => {
  const { cwd, run, calls } = project({ "x.c": "" });
  const first = run("x.c");
  const folder = join(cwd, "cache", "pagewalk");
  const path = join(folder, readdirSync(folder)[0]);
  const whole = readFileSync(path);
  const damaged = [whole.subarray(0, -1), whole.subarray(0, 0), Buffer.from(whole).fill(0xff, 700, 704)];
  for (const bytes of damaged) {
    writeFileSync(path, bytes);
    expect(run("x.c")).toMatchObject({ status: first.status, stderr: first.stderr });
  }
  expect(calls().length).toBe(1 + damaged.length);
});

test.each([
  ["the compiler cannot say what it reads", "mute.c"],
  ["it has assembly", "x.c --link y.s"],
  ["it has a folder of libraries", "x.c -L lib -lmine"],
])("a build is never used again if %s", (_, line) => {
  const { run, calls } = project({ "x.c": "", "mute.c": "", "y.s": "" });
  for (const _ of [1, 2]) run("-q", ...line.split(" "));
  expect(calls().length).toBe(2);
});

test("the user's flags follow the files, and one that has nothing to act on is warned of", () => {
  const { run, calls } = project({ "x.c": "" });
  run("-q", "x.c", "-Ilib", "-D", "N=2", "-lm", "--cflags", "-O2 '-DS=a b'");
  expect(calls()[0].slice(-7, -2)).toEqual(["-Ilib", "-DN=2", "-lm", "-O2", "-DS=a b"]);
  expect(run("-q", "hello", "-lm").stderr).toContain("-l has no effect, since no C or C++ is being built");
});

test("C files of which one has main are one program, and several with main run side by side", () => {
  const main = "int main(void) { return 0; }";
  const { run, calls } = project({
    "a.c": 'int main(void);\nchar *s = "main() {";',
    "b.c": main,
    "c.c": main,
  });
  expect(run("a.c", "b.c").stderr).toMatch(/; pid 1 \w+ \w+ \w+\n/);
  expect(calls().map((args) => args.slice(0, 2))).toEqual([["b.c", "a.c"]]);
  expect(run("b.c", "c.c").stderr).toContain(", pid 2 ");
  expect(run("a.c", "b.c", "c.c")).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("b.c and c.c each define main, and a.c does not"),
  });
});

test("a file's name reaches the compiler as a name, and its header sets the machine", () => {
  const name = "a b;$(touch made).c";
  const { run, calls } = project({ [name]: "/* pagewalk: --frames 5 */", "@more.c": "" });
  expect(run(name, "--link", "@more.c").stderr).toContain("machine    5 frames");
  expect(calls()[0].slice(0, 2)).toEqual([name, "./@more.c"]);
});

test("the narration quotes the line of C", () => {
  const { run } = project({ "lines.c": readFileSync(join(ROOT, "test/recorded/lines.c")) });
  expect(run("lines.c").stderr).toContain("lines.c:10  table[index] = square(index);  store to");
});

test("the compiler's errors pass through", () => {
  expect(project({ "x.c": "oops" }).run("x.c")).toMatchObject({
    status: 2,
    stderr: "x.c:1:1: error: oops\nerror: x.c did not compile\n",
  });
});

test("with no compiler, the message says how to get one", () => {
  const env = { PATH: "", PAGEWALK_CC: "", XDG_CACHE_HOME: scratchFolder() };
  const { status, stderr } = pagewalk(["run", "cow.c"], { env });
  expect(status).toBe(2);
  expect(stderr).toMatch(/no zig.*brew.*winget.*conda-forge.*ziglang\.org.*PAGEWALK_CC/s);
});

test("a compiler's flag, or a header among the programs, is refused with what to do", () => {
  expect(pagewalk(["run", "demo.c", "-O2"]).stderr).toContain('say --cflags "-O2"');
  expect(pagewalk(["run", "demo.c", "list.h"]).stderr).toContain("list.h is a header");
});
