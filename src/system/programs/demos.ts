import { DEMO_SOURCES } from "./demos.generated.js";
import { LAB_SOURCES } from "./lab-programs.generated.js";

export interface Demo {
  readonly name: string;
  /** The first line of its opening comment. */
  readonly summary: string;
  readonly source: string;
}

function byName(sources: ReadonlyMap<string, string>): ReadonlyMap<string, Demo> {
  return new Map(
    [...sources].map(([file, source]) => {
      const name = file.replace(/\.s$/, "");
      return [name, Object.freeze({ name, summary: /^#\s*(.*)/.exec(source)?.[1] ?? "", source })];
    }),
  );
}

/** The shipped programs that are listed. */
export const DEMOS = byName(DEMO_SOURCES);

/** Those, and the pager lab's. */
export const SHIPPED = new Map([...DEMOS, ...byName(LAB_SOURCES)]);
