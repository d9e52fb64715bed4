/** This is built into a file of its own, which only a check in the sandbox loads. */
import variant from "@jitl/quickjs-singlefile-mjs-release-sync";
import { newQuickJSWASMModuleFromVariant, newVariant } from "quickjs-emscripten-core";
import type { QuickJSStarter } from "../../lab/loading/sandbox.js";

const startQuickJS: QuickJSStarter = (wasmMemory) =>
  newQuickJSWASMModuleFromVariant(newVariant(variant, { wasmMemory }));

export default startQuickJS;
