/** What a question is about: from the guest's registers and the user's flags, to one address space or several. */
import { InputError } from "../base/input-error.js";
import { counted, hex } from "../base/numbers.js";
import { PAGE_SIZE } from "../base/page.js";
import { MODE_OF_ARCH } from "../hardware/modes/modes.js";
import { pageNumberOf, physicalHex } from "./tables/addresses.js";
import { findUserRoot } from "./tables/isolation.js";
// biome-ignore format: one import
import {
  type ArchName, controlsIn, familyOf, type Loaded, loadedTables, MACHINE_MODE, rootInCr3, tablesInSatp,
} from "./tables/registers.js";
import { missingTable, type Space } from "./tables/space.js";
import { translate } from "./tables/translate.js";
import type { Guest, Registers } from "./targets/guest.js";

export interface Choices {
  readonly hart: number | undefined;
  readonly arch: ArchName | undefined;
  readonly satps: readonly bigint[];
  readonly roots: readonly bigint[];
}

export interface Subject {
  readonly guest: Guest;
  readonly hart: number;
  readonly registers: Registers;
  /** There is at least one, and they all have the same mode. */
  readonly spaces: readonly Space[];
  /** Such as "satp of hart 0". It is undefined if the user gave the roots. */
  readonly rootRegister: string | undefined;
  /** What the user should know about how these were chosen. */
  readonly notes: readonly string[];
}

/** No physical address is wider. */
const PHYSICAL_LIMIT = 1n << 52n;

/** A question that `compares` roots takes those of --satp as well as those of --root. To the others, --root comes first. */
export async function chooseSubject(guest: Guest, choices: Choices, compares: boolean): Promise<Subject> {
  const hart = chooseHart(guest, choices.hart);
  const registers = await guest.registersOf(hart);
  const satps = choices.satps.map((satp) => readSatpFlag(guest, satp, choices.arch));
  const loaded = satps[0] ?? loadedTables(registers, guest.processor?.bits ?? 64);
  const arch = choices.arch ?? loaded?.arch;
  if (!arch || (!loaded && choices.roots.length === 0)) throw await noTables(guest, hart, registers);
  checkArch(guest, arch, satps);

  // Where the target does not say, a kernel that uses an extension is taken to have it.
  const controls = { ...controlsIn(registers), svpbmt: true, svnapot: true, ...guest.features };
  const spaceOf = ({ arch: name, root }: Loaded): Space => ({
    guest,
    mode: MODE_OF_ARCH[name],
    controls,
    root: Number(root),
  });
  const notes: string[] = [];
  if (loaded && loaded.arch !== arch)
    notes.push(`Hart ${hart} is in ${loaded.arch}, but --arch says ${arch}.`);

  if (loaded && choices.roots.length === 0 && satps.length === 0) {
    const space = spaceOf({ arch, root: loaded.root });
    const rootRegister = `${space.mode.format.words.root} of hart ${hart}`;
    await needInMemory(guest, loaded.root, rootRegister);
    notes.push(...(await notesOnLoadedRoot(space, hart, registers)));
    return { guest, hart, registers, spaces: [space], rootRegister, notes };
  }

  const roots = compares || choices.roots.length === 0 ? satps.map(({ root }) => root) : [];
  for (const root of roots) await needInMemory(guest, root, "--satp");
  const present = loaded && (await isInMemory(guest, loaded.root)) ? spaceOf(loaded) : undefined;
  for (const root of choices.roots) roots.push(await findRoot(guest, root, arch, present, notes));
  const spaces = [...new Set(roots)].map((root) => spaceOf({ arch, root }));
  if (spaces.length < roots.length) notes.push("A root was given twice, and counts once.");
  return { guest, hart, registers, spaces, rootRegister: undefined, notes };
}

async function needInMemory(guest: Guest, root: bigint, source: string): Promise<void> {
  if (await isInMemory(guest, root)) return;
  throw missingTable(guest, `the root in ${source}, ${physicalHex(root)},`);
}

async function notesOnLoadedRoot(space: Space, hart: number, { priv }: Registers): Promise<string[]> {
  if (priv === MACHINE_MODE)
    return [
      `Hart ${hart} is in machine mode, which uses no tables. These are the ones that the other modes use.`,
    ];
  const userRoot = await findUserRoot(space);
  if (userRoot === undefined) return [];
  return [
    `With page-table isolation, no user page may be run under this root. User code runs under --root ${physicalHex(userRoot)}.`,
  ];
}

function chooseHart({ harts, presentHart }: Guest, hart: number | undefined): number {
  if (hart === undefined) return presentHart;
  if (hart < harts) return hart;
  if (harts === 0)
    throw new InputError("this file has no control registers, so --hart has nothing to choose");
  throw new InputError(`there is no hart ${hart}: this guest has ${counted(harts, "hart")}, numbered from 0`);
}

function readSatpFlag({ processor }: Guest, satp: bigint, arch: ArchName | undefined): Loaded {
  if (processor?.family === "x86")
    throw new InputError("--satp is RISC-V's, and this guest is x86; give CR3 with --root");
  const fitsIn32Bits = satp >> 32n === 0n && (arch ?? "sv32") === "sv32";
  const loaded = tablesInSatp(satp, processor?.bits ?? (fitsIn32Bits ? 32 : 64));
  if (loaded) return loaded;
  throw new InputError(
    `--satp ${hex(satp, 1)} has MODE = 0, which turns paging off; if it is a table's address, give it with --root`,
  );
}

function checkArch({ processor }: Guest, arch: ArchName, satps: readonly Loaded[]): void {
  if (processor && processor.family !== familyOf(arch))
    throw new InputError(`--arch ${arch} does not fit this guest, which is ${processor.family}`);
  const other = satps.find((each) => each.arch !== arch);
  if (other) throw new InputError(`--satp says ${other.arch}, so it cannot go with ${arch}`);
}

/** The harts but this one whose registers pass a test, as advice to add to an error. */
export async function otherHarts(
  guest: Guest,
  hart: number,
  test: (registers: Registers) => boolean,
): Promise<string> {
  const found: number[] = [];
  for (let other = 0; other < guest.harts; other++)
    if (other !== hart && test(await guest.registersOf(other))) found.push(other);
  return found.map((other) => `--hart ${other}`).join(" or ");
}

async function noTables(guest: Guest, hart: number, { satp, cr0 }: Registers): Promise<InputError> {
  const { processor } = guest;
  if (satp === undefined && cr0 === undefined) {
    const byRoot = "--root ADDRESS with --arch";
    if (processor?.family === "RISC-V")
      return new InputError(
        `this guest has no satp to read; give --satp VALUE, which QEMU's \`info registers\` shows, or ${byRoot}`,
      );
    return new InputError(
      `this file has no control registers; give ${byRoot}${processor ? "" : ", or for RISC-V --satp VALUE"}`,
    );
  }
  const why = satp === undefined ? "CR0.PG = 0" : "satp's MODE is 0";
  const others = await otherHarts(
    guest,
    hart,
    (each) => loadedTables(each, processor?.bits ?? 64) !== undefined,
  );
  const advice = others
    ? `it is on with ${others}`
    : "let the kernel run until it turns paging on, or give --root and --arch";
  return new InputError(`paging is off on hart ${hart} (${why}), so every address is physical; ${advice}`);
}

async function isInMemory(guest: Guest, physical: bigint): Promise<boolean> {
  if (physical >= PHYSICAL_LIMIT) return false;
  const [frame] = await guest.readFrames([pageNumberOf(physical)]);
  return frame !== undefined;
}

/** The physical address that a --root stands for. A kernel's own pointer to a table is often a virtual address. */
async function findRoot(
  guest: Guest,
  given: bigint,
  arch: ArchName,
  present: Space | undefined,
  notes: string[],
): Promise<bigint> {
  const name = `--root ${physicalHex(given)}`;
  let physical = given;
  if (!(await isInMemory(guest, given))) {
    const page = present && (await translate(present, given, 0)).page;
    if (!page || !(await isInMemory(guest, page.physical))) {
      const norVirtual = present ? ", and the present tables do not map it there either" : "";
      const isLikeSatp = familyOf(arch) === "RISC-V" && given >> 62n === 2n;
      const ifSatp = isLikeSatp ? "; if it is a value of satp, give it with --satp" : "";
      throw missingTable(guest, name, norVirtual + ifSatp);
    }
    physical = page.physical;
    notes.push(
      `${name} is not in ${guest.memoryName}, so it is taken as a virtual address: the present tables map it to ${physicalHex(physical)}.`,
    );
  }
  if (familyOf(arch) === "RISC-V") {
    if (physical % BigInt(PAGE_SIZE) === 0n) return physical;
    throw new InputError(
      `${name} is not the start of a page, as a table is; if it is a value of satp, give it with --satp`,
    );
  }
  const root = rootInCr3(physical, arch);
  if (root !== physical) notes.push(`The low bits of ${name} are left out, as CR3's flags or PCID are.`);
  return root;
}
