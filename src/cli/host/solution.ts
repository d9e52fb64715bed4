import type { Solution } from "../../homework/working.js";
import { print, printError } from "./terminal.js";

export function printSolution({ json, working, remarks }: Solution, asJson = false): void {
  for (const remark of remarks) printError(remark);
  print(asJson ? JSON.stringify(json, null, 2) : working.join("\n"));
}
