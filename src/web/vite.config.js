import { defineConfig } from "vite";
import { COMPILED_LAYOUTS } from "../../scripts/compile-layouts.js";

export default defineConfig({
  // Relative addresses, so that the page works under any path.
  base: "./",
  plugins: [COMPILED_LAYOUTS],
  worker: {
    format: "es",
    plugins: () => [COMPILED_LAYOUTS],
    rolldownOptions: { output: { topLevelVar: false } },
  },
  build: {
    outDir: "../../dist/web",
    emptyOutDir: true,
    assetsDir: "",
    sourcemap: true,
    chunkSizeWarningLimit: 1000,
    license: { fileName: "licenses.txt" },
  },
});
