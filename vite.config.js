import { chmodSync } from "node:fs";
import { defineConfig } from "vite";

// Node takes longer to find and open a module than to read it, so a command loads as few as it can.
const GROUPS = [
  { name: "base", test: /src[\\/](base|replacement)[\\/]/ },
  { name: "terminal", test: /commander|src[\\/]cli[\\/].*[\\/](terminal|files|flags|policy-flag)\.ts/ },
  { name: "machine", test: /src[\\/]cli[\\/].*[\\/](screen|machine-flags|out-dir|interrupt)\.ts/ },
];

// The libraries that every run needs are bundled for the same reason. That makes them dev dependencies.
const BUNDLED = ["binary-parser", "commander", "fastest-levenshtein", "picocolors", "ts-pattern", "valibot"];

/** npm marks the command executable only when it first links it, and each build writes a new file. */
const EXECUTABLE = { name: "executable", writeBundle: () => chmodSync("dist/pagewalk.js", 0o755) };

const COMMANDS = {
  ssr: true,
  target: "node20",
  license: { fileName: "licenses.txt" },
  rolldownOptions: {
    plugins: [EXECUTABLE],
    input: { pagewalk: "src/cli/pagewalk.ts", worker: "src/cli/worker.ts" },
    output: {
      chunkFileNames: "chunks/[name]-[hash].js",
      codeSplitting: { groups: GROUPS },
      comments: false,
      // Less to parse at each start. Functions keep their names, so that a stack trace can be read.
      minify: { compress: false, mangle: { keepNames: true } },
      // V8 folds a top-level `const` into the code that uses it, but not a `var`.
      topLevelVar: false,
    },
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
const SLOW_TESTS = { c: "test/c/*.zig-test.js", web: "test/web/*.browser-test.js" };

export default defineConfig(({ mode }) => ({
  ssr: { noExternal: mode === "test" || mode in SLOW_TESTS ? [] : BUNDLED },
  build: mode === "library" ? LIBRARY : COMMANDS,
  test: {
    include: [SLOW_TESTS[mode] ?? "test/**/*.test.js"],
    testTimeout: 120_000,
    maxWorkers: "100%",
    server: { deps: { external: [/[\\/]dist[\\/]/] } },
  },
}));
