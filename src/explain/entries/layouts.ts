import type { Controls, EntryFormat } from "../../hardware/modes/mode.js";
import { bitsOf } from "../bit-fields.js";
import type { Arch, EntryKind, EntryLayout, Trait } from "./layout.js";
import { PAGEMAP } from "./pagemap.js";
import { riscVLayout } from "./risc-v.js";
import { x86Layout } from "./x86.js";

/** With `isOurs`, the bits that the MMU ignores have the meanings that pagewalk's kernel gives them. */
export function makeLayout(arch: EntryFormat["arch"], isOurs: boolean, controls?: Controls): EntryLayout {
  const isX86 = arch === "ia32" || arch === "pae" || arch === "x86-64";
  return isX86 ? x86Layout(arch, isOurs, controls) : riscVLayout(arch, isOurs, controls);
}

export const LAYOUTS = {
  ia32: makeLayout("ia32", true),
  pae: makeLayout("pae", true),
  "x86-64": makeLayout("x86-64", false),
  sv32: makeLayout("sv32", false),
  sv39: makeLayout("sv39", false),
  pagemap: PAGEMAP,
} as const;

/** For the entries of a running machine. */
export function layoutOf({ arch, isForeign }: Pick<EntryFormat, "arch" | "isForeign">): EntryLayout {
  return makeLayout(arch, !isForeign);
}

export type { Arch };
export const ARCHES = Object.keys(LAYOUTS) as Arch[];

/** Those that would find the value ordinary, if it is present and `arch` does not. */
export function likelierThan(arch: Arch, value: bigint): Arch[] {
  const fits = (each: Arch): boolean =>
    value >> BigInt(LAYOUTS[each].bits) === 0n && LAYOUTS[each].isOrdinary(value);
  return fits(arch) ? [] : ARCHES.filter(fits);
}

// biome-ignore format: in the order of `decodePte`
const TRAITS: readonly Trait[] = [
  "present", "writable", "user", "writeThrough", "cacheDisabled", "accessed", "dirty", "largePage", "global", "copyOnWrite", "executable",
];

/** The keys of `decodePte`, and `executable`. One that the layout lacks is null. */
export function decodeIn(
  layout: EntryLayout,
  value: bigint,
  kind: EntryKind = "pte",
): Record<string, number | boolean | null> {
  const traitOf = (trait: Trait): boolean | null => {
    const name = layout.traits[trait];
    const bit = layout.flags[name ?? ""];
    return bit === undefined ? null : bitsOf(value, bit, bit) === (name === "xd" ? 0n : 1n);
  };
  const frame = Number(layout.frameOf(value, kind));
  return {
    frame,
    ...Object.fromEntries(TRAITS.map((trait) => [trait, traitOf(trait)])),
    swapSlot: layout.swapSlot(value),
  };
}
