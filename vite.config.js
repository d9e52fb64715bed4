import { chmodSync } from "node:fs";
import { defineConfig, minifySync } from "vite";
import { COMPILED_LAYOUTS } from "./scripts/compile-layouts.js";

/** The launcher reads the bundle as ASCII, which is much the quickest. The bundler leaves a few other letters as they are. */
const ONLY_ASCII = {
  name: "only-ascii",
  generateBundle(_, { "commands.js": file }) {
    const escaped = (letter) => `\\u${letter.charCodeAt(0).toString(16).padStart(4, "0")}`;
    file.code = file.code.replace(/[\u0080-\uffff]/g, escaped);
  },
};

/**
 * In the bundle a module's constants become variables, which V8 does not fold into the code that uses them.
 * So this writes in each module's own numbers, and `inlineConst` those that it imports.
 */
const OWN_CONSTANTS = {
  name: "own-constants",
  transform(code, id) {
    const compress = { keepNames: { function: true, class: true } };
    if (!id.endsWith(".ts")) return null;
    const { code: folded, map } = minifySync(id, code, {
      module: true,
      mangle: false,
      compress,
      sourcemap: true,
    });
    return { code: folded, map };
  },
};

/** Every command and the libraries that they use, in one file. A module is still set up only when it is imported. */
const COMMANDS = {
  ssr: true,
  target: "node20",
  license: { fileName: "licenses.txt" },
  rolldownOptions: {
    plugins: [OWN_CONSTANTS, ONLY_ASCII],
    input: "src/cli/main.ts",
    optimization: { inlineConst: { mode: "all" } },
    output: {
      format: "cjs",
      entryFileNames: "commands.js",
      codeSplitting: false,
      // The bundle is the text of one function, which the launcher compiles and calls.
      postBanner: '(function (require, exports, __filename, importByLauncher) { "use strict";',
      postFooter: "})",
      comments: false,
      // Less to read at each start. Functions keep their names, so that a stack trace can be read.
      minify: { compress: false, mangle: { keepNames: true }, codegen: { asciiOnly: true } },
    },
  },
};

/** npm marks the command executable only when it first links it, and each build writes a new file. */
const EXECUTABLE = {
  name: "executable",
  writeBundle: ({ entryFileNames }) => chmodSync(`dist/${entryFileNames}`, 0o755),
};

/** The command is the CommonJS one, which Node starts sooner. The other is for scripts that run it by its path. */
const LAUNCHER = {
  ssr: true,
  target: "node20",
  emptyOutDir: false,
  rolldownOptions: {
    plugins: [EXECUTABLE],
    input: "src/cli/launcher.ts",
    output: [
      { format: "cjs", entryFileNames: "pagewalk.cjs" },
      { format: "es", entryFileNames: "pagewalk.js" },
    ],
  },
};

/** QuickJS is larger than every command together, so it has a file of its own, which only the sandbox loads. */
const QUICKJS = {
  ssr: true,
  target: "node20",
  emptyOutDir: false,
  sourcemap: false,
  license: { fileName: "quickjs-licenses.txt" },
  rolldownOptions: {
    input: "src/cli/host/quickjs.ts",
    output: { format: "es", entryFileNames: "quickjs.js", codeSplitting: false, minify: true },
  },
};

/** One file that imports nothing, so that it runs in a browser as it does in Node. */
const LIBRARY = {
  lib: { entry: "src/index.ts", formats: ["es"], fileName: "index" },
  target: "es2023",
  minify: false,
  emptyOutDir: false,
  rolldownOptions: { output: { topLevelVar: false } },
};

/** By mode: those that need another program or take long, and have a script of their own. */
const SLOW_TESTS = {
  c: "test/c/*.zig-test.js",
  lab: "test/lab/*.slow-test.js",
  long: "test/*/*.long-test.js",
  qemu: "test/qemu/*.qemu-test.js",
  web: "test/web/*.browser-test.js",
};

/** These replace a module, or look at what a module remembers, so each needs a process of its own. */
const ISOLATED_TESTS = [
  "test/cli/windows.test.js",
  "test/homework/exercises.test.js",
  "test/system/hidden-state.test.js",
  "test/system/library-options.test.js",
];

function testProject(name, options) {
  return {
    plugins: [COMPILED_LAYOUTS],
    test: {
      name,
      testTimeout: 120_000,
      // A run makes much short-lived garbage, and a large young heap is collected less often.
      execArgv: ["--min-semi-space-size=64", "--max-semi-space-size=64"],
      server: { deps: { external: [/[\\/]dist[\\/]/] } },
      ...options,
    },
  };
}

function testProjects(mode) {
  if (mode in SLOW_TESTS) return [testProject(mode, { include: [SLOW_TESTS[mode]] })];
  return [
    // Files share a process, so the source is loaded, and optimised by V8, only once on each core.
    testProject("shared", { include: ["test/**/*.test.js"], exclude: ISOLATED_TESTS, isolate: false }),
    testProject("isolated", { include: ISOLATED_TESTS }),
  ];
}

export default defineConfig(({ mode }) => ({
  plugins: [COMPILED_LAYOUTS],
  ssr: { noExternal: mode === "test" || mode in SLOW_TESTS ? [] : true },
  build: {
    sourcemap: true,
    ...({ library: LIBRARY, launcher: LAUNCHER, quickjs: QUICKJS }[mode] ?? COMMANDS),
  },
  test: {
    projects: testProjects(mode),
    globalSetup: ["test/support/build-first.js", ...(mode === "c" ? ["test/c/first-build.js"] : [])],
    // A test of the command imports none of the source that it tests.
    forceRerunTriggers: ["**/src/**/!(*.generated).{ts,tsx,css}", "**/programs/**"],
    maxWorkers: "100%",
  },
}));
