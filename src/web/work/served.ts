import * as v from "valibot";
import { InputError } from "../../base/input-error.js";
import { type Work, WorkSchema } from "./work.js";

/** The fragment of the address that `pagewalk web PROGRAM` prints. */
export const SERVED_FRAGMENT = "served";

/** That command serves the program as one more file beside the page. */
export async function fetchServedWork(): Promise<Work> {
  try {
    const response = await fetch("program.json");
    return v.parse(WorkSchema, await response.json());
  } catch {
    throw new InputError("no program is served with this page; start it with `pagewalk web PROGRAM`");
  }
}
