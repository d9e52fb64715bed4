import type { Demo } from "../../system/programs/demos.js";
import { C_DEMO_SOURCES } from "./c-demos.generated.js";

/** The shipped C programs, by names such as "cow.c". They need a compiler, so only the command line has them. */
export const C_DEMOS: ReadonlyMap<string, Demo> = new Map(
  [...C_DEMO_SOURCES].map(([name, source]) => [
    name,
    { name, summary: /^\/\/\s*(.*)/.exec(source)?.[1] ?? "", source },
  ]),
);
