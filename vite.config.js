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

/** One file that imports nothing, so that it runs in a browser as it does in Node. */
const LIBRARY = {
  lib: { entry: "src/index.ts", formats: ["es"], fileName: "index" },
  target: "es2023",
  minify: false,
  emptyOutDir: false,
  rolldownOptions: { output: { topLevelVar: false } },
};

/** By mode: those that need another program, and have a script of their own. */
const SLOW_TESTS = {
  c: "test/c/*.zig-test.js",
  lab: "test/lab/*.slow-test.js",
  web: "test/web/*.browser-test.js",
};

export default defineConfig(({ mode }) => ({
  plugins: [COMPILED_LAYOUTS],
  ssr: { noExternal: mode === "test" || mode in SLOW_TESTS ? [] : true },
  build: { sourcemap: true, ...({ library: LIBRARY, launcher: LAUNCHER }[mode] ?? COMMANDS) },
  test: {
    include: [SLOW_TESTS[mode] ?? "test/**/*.test.js"],
    globalSetup: ["test/support/build-first.js", ...(mode === "c" ? ["test/c/first-build.js"] : [])],
    // A test of the command imports none of the source that it tests.
    forceRerunTriggers: ["**/src/**/!(*.generated).{ts,tsx,css}", "**/programs/**"],
    testTimeout: 120_000,
    maxWorkers: "100%",
    server: { deps: { external: [/[\\/]dist[\\/]/] } },
  },
}));
