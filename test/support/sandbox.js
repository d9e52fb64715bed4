import { NODE_HOST } from "../../src/cli/host/pager-host.js";
import startQuickJS from "../../src/cli/host/quickjs.js";
import { compileScript } from "../../src/lab/loading/compile-script.js";
import { loadPager } from "../../src/lab/loading/pager-code.js";
import { newSandbox } from "../../src/lab/loading/sandbox.js";

/** As `pagerFrom`, but in the sandbox, in this process. One run must end before the next begins. */
export async function sandboxedPagerFrom(text, path = "pager.ts") {
  const code = compileScript({ path, text }, () => undefined);
  return loadPager(code, NODE_HOST, await newSandbox(startQuickJS));
}
