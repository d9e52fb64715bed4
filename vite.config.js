import { chmodSync } from "node:fs";
import { defineConfig, minifySync } from "vite";

/** Makes the bundle the text of one function, which the launcher compiles and calls. ASCII is much the quickest to read. */
const AS_FUNCTION = {
  name: "as-function",
  generateBundle(_, { "commands.js": file }) {
    const escaped = (letter) => `\\u${letter.charCodeAt(0).toString(16).padStart(4, "0")}`;
    const body = file.code.replace(/[\u0080-\uffff]/g, escaped);
    file.code = `(function (require, exports, __filename, importByLauncher) { "use strict"; ${body}\n})`;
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
    return id.endsWith(".ts") ? minifySync(id, code, { module: true, mangle: false, compress }).code : null;
  },
};

/** Every command and the libraries that they use, in one file. A module is still set up only when it is imported. */
const COMMANDS = {
  ssr: true,
  target: "node20",
  license: { fileName: "licenses.txt" },
  rolldownOptions: {
    plugins: [OWN_CONSTANTS, AS_FUNCTION],
    input: "src/cli/main.ts",
    optimization: { inlineConst: { mode: "all" } },
    output: {
      format: "cjs",
      entryFileNames: "commands.js",
      codeSplitting: false,
      comments: false,
      // Less to read at each start. Functions keep their names, so that a stack trace can be read.
      minify: { compress: false, mangle: { keepNames: true } },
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
  ssr: { noExternal: mode === "test" || mode in SLOW_TESTS ? [] : true },
  build: { library: LIBRARY, launcher: LAUNCHER }[mode] ?? COMMANDS,
  test: {
    include: [SLOW_TESTS[mode] ?? "test/**/*.test.js"],
    globalSetup: mode === "c" ? ["test/c/first-build.js"] : [],
    testTimeout: 120_000,
    maxWorkers: "100%",
    server: { deps: { external: [/[\\/]dist[\\/]/] } },
  },
}));
