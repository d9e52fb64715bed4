import { hex } from "../../base/numbers.js";
import type { Cpu } from "../../hardware/cpu/cpu.js";
import { whyIllegal, whyMisaligned } from "../../isa/mistakes.js";
import { faultSignal, type SignalInfo } from "../records/abi.js";

/** The signal for an exception that the kernel cannot mend. */
export function signalFor(
  exception: "illegal" | "breakpoint" | "misaligned" | "misaligned-atomic",
  cpu: Cpu,
): SignalInfo {
  const pc = cpu.pc >>> 0;
  switch (exception) {
    case "illegal":
      return faultSignal("SIGILL", pc, whyIllegal(cpu.word));
    case "breakpoint":
      return faultSignal("SIGTRAP", pc, "it ran ebreak");
    case "misaligned":
      return faultSignal("SIGBUS", pc, whyMisaligned(cpu.pc));
    case "misaligned-atomic": {
      const address = hex((cpu.registers[(cpu.word >> 15) & 31] ?? 0) >>> 0);
      return faultSignal(
        "SIGBUS",
        pc,
        `an atomic access needs an address that is a multiple of 4, and ${address} is not`,
      );
    }
  }
}
