/** `why`: the last page fault, its walk, and the bit that stopped it. */
import { byteSize, hex } from "../../base/numbers.js";
import { PAGE_SIZE } from "../../base/page.js";
import { drawFields } from "../../explain/bit-fields.js";
import { errorCodeInWords, FAULT_KEY, FAULT_SHADOW_STACK } from "../../explain/entries/error-codes.js";
import type { Style } from "../../explain/style.js";
import { ACCESSED, DIRTY, isPresent } from "../../hardware/mmu/entry.js";
import { type AccessFlags, accessInWords } from "../faults/access.js";
import { type Advice, adviceFor, stopInWords } from "../faults/advice.js";
import type { FaultLine } from "../faults/fault-line.js";
import { type Fault, findFault } from "../faults/last-fault.js";
import { walkAgain } from "../faults/walk-again.js";
import type { Subject } from "../subject.js";
import { frameAddress, virtualHex } from "../tables/addresses.js";
import { familyOf } from "../tables/registers.js";
import { type Entry, entryInWords, type Space, setBitsInWords, valueHex } from "../tables/space.js";
import type { Translation } from "../tables/translate.js";
import { type Answer, type Say, sayWrapped } from "./answer.js";
import { checkAddressFits, explainEntry, translationInJson } from "./walk.js";

export async function why(
  subject: Subject,
  space: Space,
  line: FaultLine | undefined,
  flags: AccessFlags,
): Promise<Answer> {
  const reported = await findFault(subject, space, line, flags);
  checkAddressFits(space, reported.address);
  const { fault, access, translation, doubts } = await walkAgain(subject, space, reported);
  const { stop } = translation;
  const happened = stop ? `${stopInWords(space, stop)}.` : "The tables now allow this access.";
  const advice = stop
    ? await adviceFor(space, fault.address, access, translation)
    : allowedAdvice(space, fault, translation);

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
    look: `If the handler has run, all may be well. If the same fault comes again, look for a change to this entry with no ${words.invalidate} after it. If the process has exited, these are another one's tables.`,
  };
}
