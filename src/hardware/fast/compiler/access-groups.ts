import { removeAll } from "../../../base/lists.js";
import { Op } from "../../../isa/instructions.js";
import type { DecodedFrame } from "../decoded-frames.js";
import type { Block } from "./blocks.js";
import { OPEN_GROUPS } from "./layout.js";

/**
 * Loads and stores of one block that lie at fixed, short distances from each other, as a function's
 * variables do on the stack. One look at the shortcuts serves them all, if they are in one page.
 */
export interface AccessGroup {
  /** The index of the first of these instructions. */
  readonly leader: number;
  /** Names the value that their addresses are counted from. */
  readonly unknown: string;
  /** Which of the local variables for groups it has. */
  readonly variable: number;
  /** The bytes that they touch are from `low` to just before `high`, counted as `offset` is. */
  low: number;
  high: number;
  writes: boolean;
}

export interface GroupedAccess {
  readonly group: AccessGroup;
  /** Its address, counted from the group's unknown. */
  readonly offset: number;
  /** Whether the block's next access is in the same group. Then only that one need stamp the TLB entry. */
  isFollowed: boolean;
}

/** A register's value: some number that is not known until the block runs, plus `offset`. */
type Value = Readonly<{ unknown: string; offset: number }>;

/** In bytes. A wider group would too often lie across two pages. */
const MAX_SPAN = 128;

/** Each of the block's loads and stores, by index. Unless `mayShare`, each has a group of its own. */
export function groupAccesses(
  code: DecodedFrame,
  { first, end }: Block,
  mayShare: boolean,
): Map<number, GroupedAccess> {
  const accesses = new Map<number, GroupedAccess>();
  const values = new Map<number, Value>();
  // The groups that can still be joined, by variable.
  const open: (AccessGroup | undefined)[] = [];
  let opened = 0;
  let previous: GroupedAccess | undefined;
  for (let index = first; index < end; index++) {
    const { op, format, rd, rs1, imm, size, writes, isAtomic } = code.at(index);
    const base = values.get(rs1) ?? { unknown: `register ${rs1}`, offset: 0 };
    const offset = base.offset + imm;
    values.set(rd, op === Op.Addi ? { ...base, offset } : { unknown: `result ${index}`, offset: 0 });
    // What follows a branch may not run, so it must not add to the needs of what came before.
    if (format === "branch") removeAll(open);
    if (size === 0) continue;

    const fits = (group: AccessGroup | undefined): boolean =>
      group?.unknown === base.unknown &&
      Math.max(group.high, offset + size) - Math.min(group.low, offset) <= MAX_SPAN;
    const shares = mayShare && !isAtomic;
    let group = shares ? open.find(fits) : undefined;
    if (!group) {
      const variable = opened % OPEN_GROUPS;
      opened++;
      group = { leader: index, unknown: base.unknown, variable, low: offset, high: offset, writes };
      open[variable] = shares ? group : undefined;
    }
    group.low = Math.min(group.low, offset);
    group.high = Math.max(group.high, offset + size);
    group.writes ||= writes;
    if (previous?.group === group) previous.isFollowed = true;
    previous = { group, offset, isFollowed: false };
    accesses.set(index, previous);
  }
  return accesses;
}
