import { InputError } from "../../base/input-error.js";
import { printable } from "../../base/text.js";
import { lineName } from "../checker/mistake.js";
import { PagerFailure, type PagerSource } from "../source.js";
import type { PagerHost } from "./host.js";
import { type Engine, OWN_ENGINE, type ScriptCode, scriptSource } from "./script.js";
import { type WasmCode, wasmSource } from "./wasm.js";

/** A pager that has been compiled. */
export type PagerCode = ScriptCode | WasmCode;

/** Throws an `InputError` if it is no pager, or fails before it is even given a machine. The engine is for a script. */
export function loadPager(code: PagerCode, host: PagerHost, engine: Engine = OWN_ENGINE): PagerSource {
  const source = code.language === "script" ? scriptSource(code, host, engine) : wasmSource(code, host);
  try {
    source.checkLoads({ at: undefined, machineBytes: () => 0, print() {} });
  } catch (thrown) {
    if (!(thrown instanceof PagerFailure)) throw thrown;
    const place = thrown.at ? lineName(thrown.at) : printable(source.name);
    throw new InputError(`${place}: the pager cannot be loaded, since it ${thrown.deed}`);
  }
  return source;
}

export function nameOfPager(code: PagerCode): string {
  return code.language === "wasm" ? code.name : (code.modules[0]?.name ?? "");
}
