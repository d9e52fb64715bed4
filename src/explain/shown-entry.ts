/** An entry with the name of its format, so that it can be shown anywhere, even on the other side of a worker. */
import { COPY_ON_WRITE, isPresent, slotOf } from "../hardware/mmu/entry.js";
import {
  type EntryFormat,
  hasBit,
  type Level,
  type PagingMode,
  type RawEntry,
  USUAL_CONTROLS,
} from "../hardware/modes/mode.js";
import { MODE_OF_ARCH } from "../hardware/modes/modes.js";

export interface ShownEntry extends RawEntry {
  readonly arch: EntryFormat["arch"];
  readonly isForeign?: true;
}

export function shown({ format: { arch, isForeign } }: PagingMode, { value, high }: RawEntry): ShownEntry {
  return { arch, value, ...(high !== undefined && { high }), ...(isForeign && { isForeign }) };
}

/** As one number, which is a bigint if it has 64 bits. */
export function wholeValue({ value, high }: RawEntry): number | bigint {
  return high === undefined ? value : (BigInt(high) << 32n) | BigInt(value);
}

export interface EntryFacts {
  /** Undefined unless it is present. */
  readonly frame: number | undefined;
  /** 0 unless its page is in swap. */
  readonly slot: number;
  /** In the common form. */
  readonly flags: number;
  readonly isCopyOnWrite: boolean;
  /** Those that are worth showing, with the one that makes it present first. */
  readonly bits: readonly {
    readonly name: string;
    readonly isSet: boolean;
    readonly isAlwaysShown: boolean;
  }[];
}

export function factsOf(entry: ShownEntry): EntryFacts {
  const { format, levels } = MODE_OF_ARCH[entry.arch];
  const flags = format.decode(entry);
  // A RISC-V entry that points at a table has V and no other bit: its W = 0 forbids nothing.
  const isBarePointer = isPresent(flags) && !format.isPage(entry, levels.at(-1) as Level, USUAL_CONTROLS);
  const bits = format.bits.map(({ name, bit, isAlwaysShown }) => ({
    name,
    isSet: hasBit(entry, bit),
    isAlwaysShown: isAlwaysShown && !isBarePointer,
  }));
  // The rest of an entry that is not present is not flags.
  if (!isPresent(flags)) {
    const slot = entry.isForeign ? 0 : slotOf(flags);
    return { frame: undefined, slot, flags: 0, isCopyOnWrite: false, bits: bits.slice(0, 1) };
  }
  return {
    frame: format.frameIn(entry, 0),
    slot: 0,
    flags,
    isCopyOnWrite: !entry.isForeign && (flags & COPY_ON_WRITE) !== 0,
    bits: bits.filter(({ isSet, isAlwaysShown }) => isSet || isAlwaysShown),
  };
}
