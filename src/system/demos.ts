import { DEMO_SOURCES } from "./demos.generated.js";

export interface Demo {
  readonly name: string;
  /** The first line of its opening comment. */
  readonly summary: string;
  readonly source: string;
}

/** The shipped programs, by name. */
export const DEMOS: ReadonlyMap<string, Demo> = new Map(
  [...DEMO_SOURCES].map(([file, source]) => {
    const name = file.replace(/\.s$/, "");
    return [name, Object.freeze({ name, summary: /^#\s*(.*)/.exec(source)?.[1] ?? "", source })];
  }),
);
