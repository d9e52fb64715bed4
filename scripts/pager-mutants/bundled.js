/** What needs the TypeScript source, and so runs from a bundle. As a worker, it examines each pager that it is sent. */
import { parentPort } from "node:worker_threads";
import { examine } from "./examine.js";

export { Random } from "../../src/base/random.js";
export { CMutants } from "./c-mutants.js";
export { USUAL_RUNS } from "./judge.js";
export { ScriptMutants } from "./script-mutants.js";
export { FIRST_MAPPINGS } from "./step-words.js";

parentPort?.on("message", async (task) => parentPort.postMessage(await examine(task)));
