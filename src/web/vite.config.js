import { defineConfig } from "vite";

export default defineConfig({
  // Relative addresses, so that the page works under any path.
  base: "./",
  worker: { format: "es", rolldownOptions: { output: { topLevelVar: false } } },
  build: {
    outDir: "../../dist/web",
    emptyOutDir: true,
    assetsDir: "",
    sourcemap: true,
    chunkSizeWarningLimit: 1000,
    license: { fileName: "licenses.txt" },
  },
});
