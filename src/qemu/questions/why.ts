/** `why`: the last page fault, its walk, and the bit that stopped it. */
import { InputError } from "../../base/input-error.js";
import { byteSize, hex } from "../../base/numbers.js";
import { PAGE_SIZE } from "../../base/page.js";
import { drawFields } from "../../explain/bit-fields.js";
import { errorCodeInWords, FAULT_KEY, FAULT_SHADOW_STACK } from "../../explain/entries/error-codes.js";
import type { Style } from "../../explain/style.js";
// biome-ignore format: one import
import {
  ACCESSED, DIRTY, FAULT_FETCH, FAULT_PRESENT, FAULT_RESERVED, isPresent, NO_EXECUTE, USER,
} from "../../hardware/mmu/entry.js";
import { hasBit } from "../../hardware/modes/mode.js";
import { type Advice, adviceFor, stopInWords } from "../faults/advice.js";
import type { FaultLine } from "../faults/fault-line.js";
import { type AccessFlags, type Fault, findFault } from "../faults/last-fault.js";
import type { Subject } from "../subject.js";
import { frameAddress, pageNumberOf, physicalHex, virtualHex } from "../tables/addresses.js";
import { findUserRoot } from "../tables/isolation.js";
import { familyOf } from "../tables/registers.js";
import { type Entry, entryInWords, type Space, setBitsInWords, valueHex } from "../tables/space.js";
import { type Stop, type Translation, translate } from "../tables/translate.js";
import { readTree } from "../tables/tree.js";
import { isUserPage, visitFolded } from "../tables/visit.js";
import { type Answer, type Say, sayWrapped } from "./answer.js";
import { accessBits, accessInWords, checkAddressFits, explainEntry, translationInJson } from "./walk.js";

/** Who may run the instruction that faulted, under these tables. */
type CodeOwner = "user" | "kernel" | "nobody" | "unknown";

export async function why(
  subject: Subject,
  space: Space,
  line: FaultLine | undefined,
  flags: AccessFlags,
): Promise<Answer> {
  const reported = await findFault(subject, space, line, flags);
  checkAddressFits(space, reported.address);
  const owner = await ownerOfCode(space, reported);
  const fault = { ...reported, isUser: modeOf(reported, owner) };
  const access = accessBits(fault.access, fault.isUser ?? true);
  const translation = await translate(space, fault.address, access);
  if (subject.rootRegister && fault.isUser !== false && owner !== "user")
    await needProcessRoot(space, fault, translation);
  if (fault.isUser && fault.access === "fetch") await needUserRootOfPair(space);
  if (fault.accessFault && translation.stop?.cause !== "outside-memory")
    throw new InputError(await explainAccessFault(space, fault, translation));
  if (fault.isUser === undefined) await needSameVerdictForKernel(space, fault, translation);

  const { stop } = translation;
  const happened = stop ? `${stopInWords(space, stop)}.` : "The tables now allow this access.";
  const advice = stop
    ? await adviceFor(space, fault.address, access, translation)
    : allowedAdvice(space, fault, translation);
  const doubts = doubtsAbout(subject, fault, owner, translation);
  if (reported.isUser && !fault.isUser)
    doubts.push(
      "The status register says user mode, as it does once any handler has returned. The instruction is in a kernel's page, so the access is taken as the kernel's. If it was not, give --user.",
    );

  function writeText(say: Say, style: Style): void {
    const at = fault.pc === undefined ? "" : `, at pc ${hex(fault.pc, 1)}`;
    say(style.bold(`${accessInWords(fault.address, fault.access, fault.isUser)} faulted${at}.`));
    say(`That is from ${fault.source}.\n`);
    writeWalk(space, translation, say, style);
    sayWrapped(say, happened, stop ? "Stopped by:  " : "Now:         ");
    sayWrapped(say, advice.matters, "That means:  ");
    sayWrapped(say, advice.look, "Look:        ");
    for (const doubt of doubts) sayWrapped(say, doubt, "But:         ");
  }

  return {
    writeText,
    json: () => ({
      address: virtualHex(space.mode, fault.address),
      access: fault.access,
      user: fault.isUser ?? null,
      ...translationInJson(space, translation),
      message: [happened, advice.matters, advice.look, ...doubts].join(" "),
    }),
  };
}

/** A line for each entry, and then a drawing of the one that stopped the access. */
function writeWalk(space: Space, { entries, stop }: Translation, say: Say, style: Style): void {
  if (entries.length === 0) return;
  const width = Math.max(...entries.map((entry) => entryInWords(entry).length));
  for (const entry of entries)
    say(`${entryInWords(entry).padStart(width)} = ${valueHex(space, entry.raw)}  ${targetOf(space, entry)}`);
  say("");
  const [culprit] = stop?.culprits ?? [];
  if (!culprit || !isPresent(culprit.raw.value)) return;
  for (const line of drawFields(explainEntry(space, culprit).fields, style)) say(line);
  say("");
}

function targetOf(space: Space, { raw, level, index }: Entry): string {
  const { mode, controls } = space;
  if (!isPresent(raw.value)) return "not present";
  const bits = setBitsInWords(space, raw);
  if (mode.format.flawIn(raw, level, controls)) return `malformed  ${bits}`;
  if (!mode.format.isPage(raw, level, controls))
    return `table at ${frameAddress(mode.format.frameIn(raw, 0))}  ${bits}`;
  return `${byteSize(level.pages * PAGE_SIZE)} at ${frameAddress(mode.format.frameIn(raw, level.shift, index))}  ${bits}`;
}

/** The address of a fetch that faulted says nothing about who jumped there. */
async function ownerOfCode(space: Space, { pc, access, isUser }: Fault): Promise<CodeOwner> {
  if (pc === undefined || access === "fetch") return "unknown";
  const root = (isUser && (await findUserRoot(space))) || space.root;
  const { page } = await translate({ ...space, root }, pc, FAULT_FETCH);
  if (!page || page.flags & NO_EXECUTE) return "nobody";
  return page.flags & USER ? "user" : "kernel";
}

/** After the return from a trap, the status bit says "user" for any fault. But user code cannot have run in a kernel's page. */
function modeOf({ isUser, mayHaveReturned }: Fault, owner: CodeOwner): boolean | undefined {
  if (isUser !== undefined) return mayHaveReturned && owner === "kernel" ? false : isUser;
  return owner === "user" ? true : undefined;
}

/** No user code can have run under tables that have no user page. */
async function needProcessRoot(space: Space, fault: Fault, { page }: Translation): Promise<void> {
  let hasUserPage = page !== undefined && (page.flags & USER) !== 0;
  if (hasUserPage) return;
  visitFolded(await readTree(space), (place) => {
    hasUserPage ||= isUserPage(place);
  });
  if (hasUserPage) return;
  const { arch, words } = space.mode.format;
  const access = accessInWords(fault.address, fault.access, fault.isUser).toLowerCase();
  const example =
    familyOf(arch) === "x86" ? "Pintos has it in thread_current()->pagedir" : "xv6 has it in p->pagetable";
  const ifKernel = fault.isUser ? "" : "If the kernel made the access, give --no-user. ";
  throw new InputError(
    `${access} faulted, but the tables in ${words.root} have no user page: the kernel has since loaded its own root.\n` +
      `${ifKernel}Give the process's root with --root, before the process exits. ${example}.\n` +
      `If ${physicalHex(space.root)} is the process's root after all, its pages lack U: give that one to see the walk.`,
  );
}

/** The XD that isolation puts in the kernel's top table has stopped no user's fetch. */
async function needUserRootOfPair(space: Space): Promise<void> {
  const userRoot = await findUserRoot(space);
  if (userRoot === undefined) return;
  throw new InputError(
    "the fetch was made in user mode, but this is the root that the kernel has since loaded, under which no user page may be run.\n" +
      `With page-table isolation, the process's is the next page: give --root ${physicalHex(userRoot)}`,
  );
}

async function explainAccessFault(
  { guest }: Space,
  { accessFault, address }: Fault,
  { entries, page }: Translation,
): Promise<string> {
  const entry = entries.at(-1);
  if (!page || !entry) return `${accessFault}: PMP forbids the physical address, or nothing is there`;
  const [frame] = await guest.readFrames([pageNumberOf(page.physical)]);
  const sent = `${entryInWords(entry)} sends ${hex(address, 1)} to physical ${physicalHex(page.physical)}`;
  if (frame) return `${accessFault}.\n${sent}, which is RAM. Look at the PMP registers, which must allow it.`;
  return `${accessFault}.\n${sent}, which is not in ${guest.memoryName}. If no device is meant, look at the code that makes that entry: the address must be a physical one, shifted into place.`;
}

async function needSameVerdictForKernel(space: Space, fault: Fault, forUser: Translation): Promise<void> {
  const forKernel = await translate(space, fault.address, accessBits(fault.access, false));
  if (forKernel.stop?.reason === forUser.stop?.reason) return;
  throw new InputError(
    "nothing says whether the fault came from user mode, and the answer depends on it; give --user, or --no-user if the kernel made the access",
  );
}

function allowedAdvice({ mode }: Space, { access, errorCode }: Fault, { page }: Translation): Advice {
  const { arch, words } = mode.format;
  if (errorCode !== undefined && errorCode & (FAULT_KEY | FAULT_SHADOW_STACK))
    return {
      matters: `The error code says: ${errorCodeInWords(errorCode)}. The usual rights do not decide that.`,
      look: "Look at the PKRU register and the key in bits 62 to 59 of the entry, or at how the shadow stack was mapped.",
    };
  const flags = page?.flags ?? 0;
  const clear = [!(flags & ACCESSED) && "A", access === "write" && !(flags & DIRTY) && "D"]
    .filter(Boolean)
    .join(" and ");
  const svade = `The entry has ${clear} clear, so this access has not been made since. A processor with Svade faults for that alone, and leaves the kernel to set ${clear}.`;
  return {
    matters: `Either they were mended after the fault, or the TLB was stale: it kept an old entry with fewer rights.${clear && familyOf(arch) === "RISC-V" ? ` ${svade}` : ""}`,
    look: `If the handler has run, all may be well. If the same fault comes again, look for a change to this entry with no ${words.invalidate} after it.`,
  };
}

/** Signs that these are not the tables, or not the controls, that the access met. */
function doubtsAbout(
  { guest, registers }: Subject,
  fault: Fault,
  owner: CodeOwner,
  { stop, entries }: Translation,
): string[] {
  const { errorCode, pc = 0n } = fault;
  const doubts: string[] = [];
  if (fault.isUser && (owner === "nobody" || owner === "kernel"))
    doubts.push(
      `Under this root, user code cannot run at pc ${hex(pc, 1)}. So this may be another process's root, or the process may have exited.`,
    );
  if (stop && errorCode !== undefined && !agrees(errorCode, stop))
    doubts.push(
      `The error code says: ${errorCodeInWords(errorCode)}. So the tables have changed since, or these are another process's.`,
    );
  if (stop?.reason.includes("sstatus") && registers.sstatus === undefined)
    doubts.push("This file has no sstatus, so SUM and MXR are taken to be 0.");
  if (stop?.reason.includes("CR0.WP") && registers.cr0 === undefined)
    doubts.push("This file has no CR0, so WP is taken to be 1.");
  const hasOptionalBits = entries.some(({ raw }) => [61, 62, 63].some((bit) => hasBit(raw, bit)));
  if (!stop && hasOptionalBits && Object.keys(guest.features).length === 0)
    doubts.push(
      "An entry has XD, N or PBMT. That is a reserved bit unless the processor allows it, and this target does not say.",
    );
  return doubts;
}

/** Whether x86's error code tells of the same kind of fault as the tables now give. */
function agrees(errorCode: number, { cause }: Stop): boolean {
  if (errorCode & FAULT_RESERVED) return cause === "malformed" || cause === "outside-memory";
  if (errorCode & FAULT_PRESENT) return cause === "refused" || cause === "outside-memory";
  return cause !== "malformed" && cause !== "refused";
}
