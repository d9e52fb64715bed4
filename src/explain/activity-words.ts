import { match } from "ts-pattern";
import { hex } from "../base/numbers.js";
import { pageOf } from "../base/page.js";
import type { System } from "../system/system.js";
import { entryInWords, readInWords, readName } from "./walk-words.js";

/** What the machine is spending its present cycle on. */
export function activityInWords({ machine, settings }: System): string {
  const { activity, signals, mmu, cpu, inKernel } = machine;
  const { virtual, physical, entry, entryAddress, hit } = signals;
  const read = inKernel ? undefined : mmu.walk?.reads.at(-1);
  const name = read ? readName(read, settings.table === "flat") : "the entry";
  const reads = `reads ${name} at ${hex(entryAddress)}`;
  const verb = inKernel ? "the kernel's access to" : cpu.kind === "store" ? "store to" : `${cpu.kind} from`;
  return match(activity.name)
    .with(
      "lookup",
      () =>
        `${verb} ${hex(virtual)}: TLB set ${mmu.tlb.setOf(pageOf(virtual))} ${hit ? `hits, ${entryInWords(entry)}` : "misses"}`,
    )
    .with(
      "read-pde",
      "read-pte",
      "read-anchor",
      "read-chain",
      () => `${reads}: ${read ? readInWords(read) : hex(entry)}`,
    )
    .with("write-ad", () => `sets A or D at ${hex(entryAddress)}: ${entryInWords(entry)}`)
    .with("fill", () => "fills the TLB")
    .with("access", () => `${verb} ${hex(virtual)}, at physical ${hex(physical)}`)
    .with("execute", () => "the instruction retires")
    .with("fault", () => `page fault: traps to the kernel with CR2 = ${hex(signals.cr2)}`)
    .with("trap", () => "traps to the kernel")
    .with("refill", () => `the kernel walks the table: ${hex(entry)} at ${hex(entryAddress)}`)
    .with("switch", () => `switches process, with CR3 = ${hex(signals.cr3)}`)
    .with("zero", () => "the kernel fills a frame with zeros")
    .with("copy", () => "the kernel copies a page")
    .with("idle", () =>
      machine.clock.now === 0 ? "nothing has run yet" : "nothing can run until the disk interrupts",
    )
    .exhaustive();
}
