/** An entry's flags as a row of labelled cells. A 1 is solid and a 0 is hollow, so that colour is never the only sign. */
import { factsOf, type ShownEntry } from "../../explain/shown-entry.js";

/** What a 1 and a 0 mean. The cells are drawn in this order. */
// biome-ignore format: a table
const FLAGS = {
  P: ["present: the page is in a frame", "not present: any access faults"],
  V: ["valid: the page is in a frame", "not valid: any access faults"],
  R: ["readable", "not readable"],
  W: ["writable", "read-only: a store faults"],
  X: ["executable", "not executable: a fetch faults"],
  U: ["user code may use it", "for the kernel only"],
  A: ["accessed since the bit was last cleared", "not accessed since the bit was last cleared"],
  D: ["dirty: it has been written to", "clean: it has not been written to"],
  COW: ["copy-on-write: the kernel's own mark, that a store should get a copy"],
  PS: ["a large page: there is no table below this entry"],
  G: ["global: it stays in the TLB when another address space is loaded"],
  PWT: ["write-through: every store goes to memory"],
  PCD: ["never kept in the cache"],
  XD: ["execute-disable: a fetch faults"],
} as const;

type Flag = keyof typeof FLAGS;

export function EntryFlags({ entry }: { entry: ShownEntry }) {
  const { bits, isCopyOnWrite } = factsOf(entry);
  const values = new Map(bits.map(({ name, isSet }) => [name, isSet]));
  if (isCopyOnWrite) values.set("COW", true);
  const flags = (Object.keys(FLAGS) as Flag[]).filter((flag) => values.has(flag));
  return <Bits values={flags.map((flag) => [flag, values.get(flag) === true])} />;
}

const NOTED =
  "No entry has this bit. The kernel noted it when it filled or used the frame itself, or changed an entry that had it";

interface BitsProps {
  readonly values: readonly (readonly [Flag, boolean])[];
  /** Those of a frame's bits that are 1 only in the kernel's own record. */
  readonly noted?: readonly Flag[];
}

/** The row is one stop for the keyboard, which tells of all its cells. */
export function Bits({ values, noted = [] }: BitsProps) {
  const meanings = values.map(([flag, isSet]) => {
    const meaning = `${flag} = ${Number(isSet)}, ${FLAGS[flag][isSet ? 0 : 1]}`;
    return noted.includes(flag) ? `${meaning}. ${NOTED}` : meaning;
  });
  const styleOfOne = (flag: Flag): string => (noted.includes(flag) ? "noted" : "set");
  return (
    <span
      class={values.length > 6 ? "flags many" : "flags"}
      role="img"
      // biome-ignore lint/a11y/noNoninteractiveTabindex: the focus brings up the meanings
      tabIndex={0}
      aria-label={meanings.join("; ")}
      data-meaning={meanings.join("\n")}
    >
      {values.map(([flag, isSet], index) => (
        <i key={flag} class={isSet ? styleOfOne(flag) : ""} data-meaning={meanings[index]}>
          {flag}
        </i>
      ))}
    </span>
  );
}
