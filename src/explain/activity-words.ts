import { match } from "ts-pattern";
import { hex } from "../base/numbers.js";
import { pageOf } from "../base/page.js";
import type { MmuSignals } from "../hardware/machine.js";
import { entryName, levelNamed, type PagingMode, type TableRead } from "../hardware/modes/mode.js";
import { hostMode } from "../hardware/modes/modes.js";
import { TLB_NAMES, type TlbName } from "../system/inspection/tlbs.js";
import type { System } from "../system/system.js";
import { outcomeInWords } from "./cache-words.js";
import { factsOf, shown, wholeValue } from "./shown-entry.js";
import { entryInWords, readInWords, reloadInWords, rootInWords } from "./walk-words.js";

/** What the machine is spending its present cycle on. */
export function activityInWords({ machine, mode, settings }: System): string {
  const { activity, signals, mmu, cpu, inKernel } = machine;
  const { virtual, physical, entryAddress, hit, secondHit } = signals;
  const entry = shown(mode, signals.entry);
  const cached = signals.cache ? `; ${outcomeInWords(signals.cache)}` : "";
  const known = inKernel ? undefined : mmu.walk?.cached?.read;
  const saved = known ? `the walk cache has the ${levelNamed(mode, known.level).label}; ` : "";
  const read = inKernel ? undefined : mmu.reads.at(-1);
  const name = read ? entryName(mode, read) : "the entry";
  const reads = `reads ${name} at ${hex(entryAddress)}`;
  const programsVerb = cpu.kind === "store" ? "store to" : `${cpu.kind} from`;
  const verb = inKernel ? "the kernel's access to" : programsVerb;
  const reloads = settings.kpti ? `; KPTI ${reloadInWords(mode, !settings.asid)}` : "";
  const lookUp = (name: TlbName, hits: boolean): string => {
    const set = hits ? mmu[name]?.setFor(mmu.asid, pageOf(virtual)) : mmu[name]?.setOf(pageOf(virtual));
    return `${verb} ${hex(virtual)}: ${TLB_NAMES[name]} set ${set} ${hits ? `hits, ${entryInWords(entry)}` : "misses"}`;
  };
  return match(activity.name)
    .with("lookup", () => lookUp(!inKernel && mmu.firstLevel === mmu.itlb ? "itlb" : "tlb", hit))
    .with("lookup2", () => lookUp("tlb2", secondHit))
    .with(
      "read-pde",
      "read-pte",
      "read-anchor",
      "read-chain",
      () => `${saved}${reads}: ${read ? readInWords(mode, read) : hex(wholeValue(entry))}${cached}`,
    )
    .with("read-host", () => `${saved}${hostReadInWords(hostMode(settings.nested), signals, read)}${cached}`)
    .with("write-ad", () => `sets A or D at ${hex(entryAddress)}: ${entryInWords(entry)}${cached}`)
    .with("fill", () => "fills the TLB")
    .with("access", () => `${verb} ${hex(virtual)}, at physical ${hex(physical)}${cached}`)
    .with("execute", () => "the instruction retires")
    .with(
      "fault",
      () =>
        `page fault: traps to the kernel with ${mode.format.words.faultAddress} = ${hex(signals.cr2)}${reloads}`,
    )
    .with("trap", () => `traps to the kernel${reloads}`)
    .with(
      "refill",
      () => `the kernel walks the table: ${hex(wholeValue(entry))} at ${hex(entryAddress)}${cached}`,
    )
    .with("switch", () => `switches process, with ${rootInWords(mode, signals.cr3, mmu.asid)}`)
    .with("zero", () => "the kernel fills a frame with zeros")
    .with("copy", () => "the kernel copies a page")
    .with("idle", () => {
      if (machine.clock.now === 0) return "nothing has run yet";
      if (inKernel) return "the kernel waits for the disk";
      return `nothing can run until ${machine.disk.isBusy ? "the disk interrupts" : "a sleep is over"}`;
    })
    .exhaustive();
}

/** `read` is undefined for the kernel's own walks, of which only the signals are kept. */
function hostReadInWords(
  host: PagingMode,
  { entry, entryAddress }: MmuSignals,
  read: TableRead | undefined,
): string {
  const at = hex(entryAddress);
  if (read?.guestAddress === undefined) return `reads the host's entry at ${at}: ${hex(wholeValue(entry))}`;
  const frame = factsOf(shown(host, read)).frame;
  return `for guest-physical ${hex(read.guestAddress)}, reads the host's ${entryName(host, read)} at ${at}: frame ${frame}`;
}

/** The activity's name. The read of a table is named by its level, as in "read-pml4e". */
export function activityName({ machine: { activity, mmu, inKernel } }: System): string {
  const read = inKernel ? undefined : mmu.walk?.reads.at(-1);
  const isOwnTable = activity.name.startsWith("read-") && activity.name !== "read-host";
  return read && isOwnTable ? `read-${read.level}` : activity.name;
}
