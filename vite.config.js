import { defineConfig } from "vite";

// One bundle starts in a fraction of the time that a hundred modules take to load.
export default defineConfig({
  build: {
    ssr: true,
    target: "node20",
    rolldownOptions: {
      input: { pagewalk: "src/cli/pagewalk.ts", worker: "src/cli/worker.ts", index: "src/index.ts" },
      // V8 folds a top-level `const` into the code that uses it, but not a `var`.
      output: { chunkFileNames: "chunks/[name]-[hash].js", topLevelVar: false },
    },
  },
  test: {
    include: ["test/**/*.test.js"],
    testTimeout: 120_000,
    maxWorkers: "100%",
    server: { deps: { external: [/[\\/]dist[\\/]/] } },
  },
});
