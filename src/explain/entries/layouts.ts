import type { EntryFormat } from "../../hardware/modes/mode.js";
import { bitsOf } from "../bit-fields.js";
import type { Arch, EntryKind, EntryLayout, Trait } from "./layout.js";
import { PAGEMAP } from "./pagemap.js";
import { riscVLayout } from "./risc-v.js";
import { x86Layout } from "./x86.js";

export const LAYOUTS = {
  ia32: x86Layout("ia32", "IA32"),
  pae: x86Layout("pae", "PAE"),
  "x86-64": x86Layout("x86-64", "x86-64"),
  sv32: riscVLayout("sv32", "RISC-V Sv32"),
  sv39: riscVLayout("sv39", "RISC-V Sv39"),
  pagemap: PAGEMAP,
} as const;

const FOREIGN_IA32 = x86Layout("ia32", "IA32", false);

/** With the meanings that pagewalk's kernel gives to the bits that the MMU ignores. */
const OUR_LAYOUTS = {
  ...LAYOUTS,
  "x86-64": x86Layout("x86-64", "x86-64", true),
  sv32: riscVLayout("sv32", "RISC-V Sv32", true),
  sv39: riscVLayout("sv39", "RISC-V Sv39", true),
};

/** For the entries of a running machine. */
export function layoutOf({ arch, isForeign }: Pick<EntryFormat, "arch" | "isForeign">): EntryLayout {
  return isForeign ? FOREIGN_IA32 : OUR_LAYOUTS[arch];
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
