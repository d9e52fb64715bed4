/** An entry's flags as a row of labelled cells. A 1 is solid and a 0 is hollow, so that colour is never the only sign. */
import {
  ACCESSED,
  CACHE_DISABLED,
  COPY_ON_WRITE,
  DIRTY,
  GLOBAL,
  LARGE_PAGE,
  PRESENT,
  USER,
  type WholeEntry,
  WRITABLE,
  WRITE_THROUGH,
} from "../hardware/mmu/entry.js";

/** One with no meaning for 0 is shown only when it is 1. */
// biome-ignore format: a table
const FLAGS = {
  P: [PRESENT, "present: the page is in a frame", "not present: any access faults"],
  W: [WRITABLE, "writable", "read-only: a store faults"],
  U: [USER, "user code may use it", "for the kernel only"],
  A: [ACCESSED, "accessed since the bit was last cleared", "not accessed since the bit was last cleared"],
  D: [DIRTY, "dirty: it has been written to", "clean: it has not been written to"],
  COW: [COPY_ON_WRITE, "copy-on-write: the kernel's own mark, that a store should get a copy"],
  PS: [LARGE_PAGE, "a large page: there is no table below this entry"],
  G: [GLOBAL, "global: it stays in the TLB when CR3 changes"],
  PWT: [WRITE_THROUGH, "write-through: every store goes to memory"],
  PCD: [CACHE_DISABLED, "never kept in the cache"],
  XD: [2n ** 63n, "execute-disable: a fetch faults"],
} as const;

type Flag = keyof typeof FLAGS;

/** The rest of an entry with P = 0 is not flags. */
export function EntryFlags({ entry }: { entry: WholeEntry }) {
  const has = (flag: Flag): boolean => (BigInt(entry) & BigInt(FLAGS[flag][0])) !== 0n;
  const shown = (Object.keys(FLAGS) as Flag[]).filter((flag) =>
    has("P") ? has(flag) || FLAGS[flag].length > 2 : flag === "P",
  );
  return <Bits values={shown.map((flag) => [flag, has(flag)])} />;
}

/** The row is one stop for the keyboard, which tells of all its cells. */
export function Bits({ values }: { values: readonly (readonly [Flag, boolean])[] }) {
  const meanings = values.map(([flag, isSet]) => `${flag} = ${Number(isSet)}, ${FLAGS[flag][isSet ? 1 : 2]}`);
  return (
    <span
      class="flags"
      role="img"
      // biome-ignore lint/a11y/noNoninteractiveTabindex: the focus brings up the meanings
      tabIndex={0}
      aria-label={meanings.join("; ")}
      data-meaning={meanings.join("\n")}
    >
      {values.map(([flag, isSet], index) => (
        <i key={flag} class={isSet ? "set" : ""} data-meaning={meanings[index]}>
          {flag}
        </i>
      ))}
    </span>
  );
}
