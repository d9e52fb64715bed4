import { createHash } from "node:crypto";
import { Inspector } from "../../src/system/inspection/inspect.js";
import { statisticsOf } from "../../src/system/statistics.js";

/** Everything about a system that anyone can see, or that can affect its future. */
export function stateOf(system) {
  const inspect = new Inspector(system);
  const { machine, kernel } = system;
  const { tlb } = machine.mmu;
  const living = kernel.processes.living().map(({ pid }) => pid);
  const { virtual, physical, hit, entry, entryAddress } = machine.signals;
  const byRecency = (ways, set) => {
    const used = (way) => tlb.lastUsed[set * ways.length + way];
    return [...ways.keys()].filter((way) => ways[way]).sort((a, b) => used(a) - used(b));
  };
  return {
    statistics: statisticsOf(system),
    cpu: inspect.cpu(),
    signals: { virtual, physical, hit, entry, entryAddress },
    processes: inspect.processes(),
    spaces: living.map((pid) => [inspect.regions(pid), inspect.pages(pid)]),
    tlb: inspect.tlb(),
    tlbOrder: inspect.tlb().map(byRecency),
    frames: inspect.frames(),
    swap: inspect.swap(),
    disk: [...machine.disk.requests],
    ram: createHash("sha1")
      .update(machine.ram.bytes.subarray(0, 4096 * kernel.memory.views.usage().framesEverUsed))
      .digest("hex"),
    printed: kernel.console.written,
  };
}
