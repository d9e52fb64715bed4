import { statSync } from "node:fs";
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { InputError } from "../../base/input-error.js";
import { printable } from "../../base/text.js";
import { customPolicy } from "../../replacement/custom.js";
import { parsePolicy } from "../../replacement/policies.js";
import type { PolicyChoice } from "../../replacement/policy.js";
import { onFile } from "../host/files.js";
import { importFile } from "../host/launch.js";

export function isPolicyFile(text: string): boolean {
  return /[/\\]|\.[cm]?js$/i.test(text);
}

/** A built-in policy by name, or the user's own from a module whose default export is `(frames) => policy`. */
export async function loadPolicy(text: string): Promise<PolicyChoice> {
  if (!isPolicyFile(text)) return parsePolicy(text);
  const refusal = (cause: string) =>
    new InputError(`cannot load the policy ${printable(text)}: ${printable(cause)}`);
  if (!onFile("load the policy", text, () => statSync(text)).isFile()) throw refusal("it is not a file");
  const module = await importFile(pathToFileURL(resolve(text)).href).catch((error: unknown) => {
    throw refusal(String(error));
  });
  if (module.default === undefined)
    throw refusal("it needs `export default (frames) => ({ victim() { ... } })`");
  return customPolicy(text, module.default);
}
