/** Walks the tables for a fault that has happened. Where they may not be those that it met, this asks or says so. */
import { InputError } from "../../base/input-error.js";
import { hex } from "../../base/numbers.js";
import { errorCodeInWords } from "../../explain/entries/error-codes.js";
import { FAULT_FETCH, FAULT_PRESENT, FAULT_RESERVED, NO_EXECUTE, USER } from "../../hardware/mmu/entry.js";
import type { Subject } from "../subject.js";
import { pageNumberOf, physicalHex } from "../tables/addresses.js";
import { findUserRoot } from "../tables/isolation.js";
import { familyOf } from "../tables/registers.js";
import { entryInWords, type Space } from "../tables/space.js";
import { type Stop, type Translation, translate } from "../tables/translate.js";
import { readTree } from "../tables/tree.js";
import { isUserPage, visitFolded } from "../tables/visit.js";
import { accessBits, accessInWords } from "./access.js";
import type { Fault } from "./last-fault.js";

/** Who may run the instruction that faulted, under these tables. */
type CodeOwner = "user" | "kernel" | "nobody" | "unknown";

interface WalkedFault {
  /** With the mode that it came from, if the tables tell that. */
  readonly fault: Fault;
  readonly access: number;
  readonly translation: Translation;
  readonly doubts: readonly string[];
}

export async function walkAgain(subject: Subject, space: Space, reported: Fault): Promise<WalkedFault> {
  const owner = await ownerOfCode(space, reported);
  const fault = { ...reported, isUser: modeOf(reported, owner) };
  const access = accessBits(fault.access, fault.isUser ?? true);
  const translation = await translate(space, fault.address, access);

  const mayBeKernelsRoot = subject.rootRegister !== undefined && owner !== "user";
  if (mayBeKernelsRoot && fault.isUser !== false) await needProcessRoot(subject, space, fault, translation);
  if (fault.isUser && fault.access === "fetch") await needUserRootOfPair(space);
  if (fault.accessFault && translation.stop?.cause !== "outside-memory")
    throw new InputError(await explainAccessFault(space, fault, translation));
  if (fault.isUser === undefined) await needSameVerdictForKernel(space, fault, translation);

  const doubts = doubtsAbout(subject, space, fault, owner, translation);
  if (reported.isUser && !fault.isUser)
    doubts.push(
      "The status register says user mode, as it does once any handler has returned. The instruction is in a kernel's page, so the access is taken as the kernel's. If it was not, give --user.",
    );
  return { fault, access, translation, doubts };
}

/** The address of a fetch that faulted says nothing about who jumped there. */
async function ownerOfCode(space: Space, { pc, access, isUser }: Fault): Promise<CodeOwner> {
  if (pc === undefined || access === "fetch") return "unknown";
  const userRoot = isUser ? await findUserRoot(space) : undefined;
  const { page } = await translate({ ...space, root: userRoot ?? space.root }, pc, FAULT_FETCH);
  if (!page || page.flags & NO_EXECUTE) return "nobody";
  return page.flags & USER ? "user" : "kernel";
}

/** After the return from a trap, the status bit says "user" for any fault. But user code cannot have run in a kernel's page. */
function modeOf({ isUser, mayHaveReturned }: Fault, owner: CodeOwner): boolean | undefined {
  if (isUser !== undefined) return mayHaveReturned && owner === "kernel" ? false : isUser;
  return owner === "user" ? true : undefined;
}

function doubtAboutHart({ guest, hart, rootRegister }: Subject, fault: Fault): string | undefined {
  const isOther = fault.hart !== undefined && fault.hart !== hart && fault.hart < guest.harts;
  if (!isOther || rootRegister === undefined) return undefined;
  return `The line is from CPU ${fault.hart}, and these are the tables of hart ${hart}. If that CPU is still in the handler, give --hart ${fault.hart}.`;
}

/** No user code can have run under tables that have no user page. */
async function needProcessRoot(
  subject: Subject,
  space: Space,
  fault: Fault,
  { page }: Translation,
): Promise<void> {
  let hasUserPage = page !== undefined && (page.flags & USER) !== 0;
  if (hasUserPage) return;
  visitFolded(await readTree(space), (place) => {
    hasUserPage ||= isUserPage(place);
  });
  if (hasUserPage) return;
  const { arch, words } = space.mode.format;
  const access = accessInWords(fault.address, fault.access, fault.isUser).toLowerCase();
  const example =
    familyOf(arch) === "x86"
      ? "xv6 has it in myproc()->pgdir, and Pintos in thread_current()->pagedir"
      : "xv6 has it in p->pagetable";
  const ifKernel = fault.isUser ? "" : "If the kernel made the access, give --no-user. ";
  const otherHart = doubtAboutHart(subject, fault);
  const cause = otherHart ? `.\n${otherHart}` : ": the kernel has since loaded its own root.";
  throw new InputError(
    `${access} faulted, but the tables in ${words.root} have no user page${cause}\n` +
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

/** Signs that these are not the tables, or not the controls, that the access met. */
function doubtsAbout(
  subject: Subject,
  space: Space,
  fault: Fault,
  owner: CodeOwner,
  { stop, entries }: Translation,
): string[] {
  const { errorCode, pc = 0n } = fault;
  const { guest, registers } = subject;
  const doubts: string[] = [];
  const otherHart = doubtAboutHart(subject, fault);
  if (otherHart) doubts.push(otherHart);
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
  const noExtensions = { ...space.controls, nxe: false, svpbmt: false, svnapot: false };
  const hasOptionalBits = entries.some(({ raw, level }) =>
    space.mode.format.flawIn(raw, level, noExtensions),
  );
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
