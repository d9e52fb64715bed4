// Runs before the tests, and again each time that a watcher repeats them. Most tests import the source, and need no build.
// For the others it builds only the part that they use, and only if the source is newer.
import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "./cli.js";

const VITE = ["node_modules/vite/bin/vite.js", "build", "--logLevel", "warn"];
const PARTS = [
  {
    file: "dist/commands.js",
    usedBy: /\bpagewalk\(|\bCLI\b|runSource|folderWith|support\/(browser|both-browsers|page)\.js|asking\.js/,
    steps: [
      [...VITE, "--no-emptyOutDir"],
      [...VITE, "--mode", "launcher"],
      [...VITE, "--mode", "quickjs"],
      ["scripts/keep-bytecode.js"],
    ],
  },
  {
    file: "dist/index.js",
    usedBy: /dist\/|support\/conformance\.js|symlinkSync\(ROOT/,
    steps: [[...VITE, "--mode", "library"]],
  },
  {
    file: "dist/web/index.html",
    usedBy: /support\/(browser|both-browsers|page)\.js|"web"/,
    steps: [[...VITE, "src/web"]],
  },
];

const node = (args) =>
  execFileSync(process.execPath, args, {
    cwd: ROOT,
    stdio: "inherit",
    env: { ...process.env, NODE_ENV: "production" },
  });
const changedAt = (path) => statSync(join(ROOT, path), { throwIfNoEntry: false })?.mtimeMs ?? 0;
const filesIn = (folder) =>
  readdirSync(join(ROOT, folder), { recursive: true }).map((name) => join(folder, name));

function buildFor(testFiles) {
  node(["scripts/embed-programs.js"]);
  const newest = Math.max(...filesIn("src").map(changedAt));
  const texts = testFiles.map((path) => readFileSync(path, "utf8"));
  for (const { file, usedBy, steps } of PARTS) {
    const isUsed = texts.some((text) => usedBy.test(text));
    if (isUsed && changedAt(file) < newest) for (const step of steps) node(step);
  }
}

export function setup(project) {
  buildFor(project.vitest.state.getPaths());
  project.onTestsRerun((specifications) => buildFor(specifications.map(({ moduleId }) => moduleId)));
}
