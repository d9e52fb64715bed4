import type { Block, UnitSection } from "./blocks.js";
import type { CompiledUnit } from "./unit.js";

/** The host takes much longer to optimise a larger function. */
const MAX_INSTRUCTIONS = 3000;

/** The sections of as many of those units as fit in one, and how many that is. Earlier ones come first. */
export function mergeSections(units: readonly CompiledUnit[]): { sections: UnitSection[]; merged: number } {
  const byPage = new Map<number, UnitSection>();
  let size = 0;
  let merged = 0;
  for (const { sections } of units) {
    const more = sizeOf(sections);
    // Another process may have other code at the same address.
    const clashes = sections.some(({ page, code }) => (byPage.get(page)?.code ?? code) !== code);
    if (clashes || size + more > MAX_INSTRUCTIONS) continue;
    size += more;
    merged++;
    for (const section of sections) {
      const earlier = byPage.get(section.page)?.blocks ?? [];
      byPage.set(section.page, { ...section, blocks: union(earlier, section.blocks) });
    }
  }
  return { sections: [...byPage.values()], merged };
}

export function sizeOf(sections: readonly UnitSection[]): number {
  return sections.flatMap(({ blocks }) => blocks).reduce((sum, { first, end }) => sum + end - first, 0);
}

function union(some: readonly Block[], others: readonly Block[]): Block[] {
  const byFirst = new Map([...some, ...others].map((block) => [block.first, block]));
  return [...byFirst.values()].sort((a, b) => a.first - b.first);
}
