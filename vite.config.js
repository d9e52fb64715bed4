import { defineConfig } from "vite";

// Node takes longer to find and open a module than to read it, so a command loads as few as it can.
const GROUPS = [
  { name: "base", test: /src[\\/](base|replacement)[\\/]/ },
  { name: "terminal", test: /src[\\/]cli[\\/](terminal|files|flags|policy-flag)\.ts/ },
  { name: "machine", test: /src[\\/]system[\\/](system|statistics|guest-files)\.ts/ },
];

export default defineConfig({
  // The libraries that every run needs are bundled for the same reason. That makes them dev dependencies.
  ssr: {
    noExternal: ["binary-parser", "commander", "fastest-levenshtein", "picocolors", "ts-pattern", "valibot"],
  },
  build: {
    ssr: true,
    target: "node20",
    license: { fileName: "licenses.txt" },
    rolldownOptions: {
      input: { pagewalk: "src/cli/pagewalk.ts", worker: "src/cli/worker.ts", index: "src/index.ts" },
      output: {
        chunkFileNames: "chunks/[name]-[hash].js",
        codeSplitting: { groups: GROUPS },
        comments: false,
        // Less to parse at each start. Names are kept, so that a stack trace can be read.
        minify: { compress: false, mangle: false },
        // V8 folds a top-level `const` into the code that uses it, but not a `var`.
        topLevelVar: false,
      },
    },
  },
  test: {
    include: ["test/**/*.test.js"],
    testTimeout: 120_000,
    maxWorkers: "100%",
    server: { deps: { external: [/[\\/]dist[\\/]/] } },
  },
});
