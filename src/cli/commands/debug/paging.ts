/** The commands that show the MMU, its tables, the frames and swap. None of them changes anything. */
import { counted, hex } from "../../../base/numbers.js";
import { OFFSET_MASK, pageOf } from "../../../base/page.js";
import { drawFields, listFields } from "../../../explain/bit-fields.js";
import { layoutOf } from "../../../explain/entries/layouts.js";
import { nestedGridLines, nestedReadsInWords, nestedRows } from "../../../explain/nested-grid.js";
import { pageInWords } from "../../../explain/sentences.js";
import { shown, wholeValue } from "../../../explain/shown-entry.js";
import { entryInWords, faultInWords, readInWords, rootInWords } from "../../../explain/walk-words.js";
import { ACCESS_BITS } from "../../../hardware/cpu/cpu.js";
import { NestedMmu } from "../../../hardware/mmu/nested.js";
import { physicalAddress } from "../../../hardware/mmu/walk.js";
import { entryName } from "../../../hardware/modes/mode.js";
import { nameOfEntry, pageView, rawEntryOf, upperEntriesOf } from "../../../system/inspection/entries.js";
import { memoryUsage, zeroPageFrame } from "../../../system/inspection/frames.js";
import { spaceOf } from "../../../system/inspection/spaces.js";
import { CACHES, tlbAnswers } from "./caches.js";
import type { Context, DebugCommand } from "./context.js";
import { limited } from "./long-lists.js";

function showWalk(context: Context, place: string | undefined): void {
  const { inspect, system } = context.debug;
  const address = context.address(place);
  const { pid } = context;
  const { mode, machine } = system;
  const { root } = spaceOf(system, pid);
  const row = (label: string, text: string): string => `  ${context.style.cyan(label.padEnd(12))} ${text}`;
  const outcome = (access: number): string => {
    const { leaf, errorCode, reads } = machine.mmu.look(root, address, access);
    if (leaf) return `by the tables, reaches physical ${hex(physicalAddress(leaf, address))}`;
    return `by the tables, faults with ${faultInWords(mode, errorCode ?? 0, access, reads.at(-1) ?? mode.format.empty)}`;
  };
  context.say(
    `${hex(address)} in pid ${pid}: page ${hex(pageOf(address), 5)}, offset ${hex(address & OFFSET_MASK, 3)}`,
    ...tlbAnswers(context, address).map(([label, text]) => row(label, text)),
    ...inspect
      .walk(address, pid)
      .reads.map((read) => row(entryName(mode, read), `at ${hex(read.address)}: ${readInWords(mode, read)}`)),
    row("a load", outcome(ACCESS_BITS.load)),
    row("a store", outcome(ACCESS_BITS.store)),
    ...(mode.format.hasExecuteBit ? [row("a fetch", outcome(ACCESS_BITS.fetch))] : []),
  );
  if (machine.mmu instanceof NestedMmu) {
    const host = machine.mmu.host.mode;
    const reads = machine.mmu.readsFor(machine.mmu.look(root, address, ACCESS_BITS.load), address);
    const grid = nestedGridLines(host, nestedRows(mode, host, reads, undefined));
    context.say(
      row("nested", `a whole walk is ${nestedReadsInWords(reads)}`),
      ...grid.map((line) => row("", line)),
    );
  }
}

function showEntry(context: Context, place: string | undefined): void {
  const address = context.address(place);
  const { system, inspect } = context.debug;
  const { high, pages } = pageView(system, context.pid, pageOf(address));
  const value = wholeValue(rawEntryOf({ entry: inspect.entry(address, context.pid), high }));
  const kind = pages ? "pde" : "pte";
  const { summary, fields } = layoutOf(system.mode.format).explain(BigInt(value), kind, true);
  const name = pages ? system.mode.directory?.label : "PTE";
  const title = `page ${hex(pageOf(address), 5)} of pid ${context.pid}: ${name} ${hex(value)}, ${summary}`;
  context.say(title, ...drawFields(fields, context.style), ...listFields(fields, context.style));
}

function showTables(context: Context, scope: string | undefined): void {
  const { system, inspect } = context.debug;
  const { pid } = context;
  const { root, tag } = spaceOf(system, pid);
  const { mode } = system;
  const upper = upperEntriesOf(system, pid);
  const indent = (depth: number): string => "  ".repeat(depth);
  const directory = upper.map(({ page, depth, read }) => ({
    page,
    line: `${indent(depth)}${entryName(mode, read).padEnd(10)} ${readInWords(mode, read)}`,
  }));
  const lastDepth = Math.max(1, ...upper.map(({ depth }) => depth + 1));
  const entries = inspect
    .pages(pid)
    .filter(({ pages }) => !pages)
    .map((view) => {
      const page = pageOf(view.address);
      const name = nameOfEntry(system, pid, page).padEnd(12);
      return {
        page,
        line: `${indent(lastDepth)}${name} ${hex(view.address)}  ${entryInWords(shown(mode, rawEntryOf(view)))}`,
      };
    });
  context.say(`pid ${pid}: ${system.settings.table} table, ${rootInWords(mode, root, tag ?? 0)}`);
  const lines = [...directory, ...entries].sort((a, b) => a.page - b.page).map(({ line }) => line);
  if (lines.length > 0) limited(context, lines, scope, (some) => context.say(...some));
}

function showFrames(context: Context, scope: string | undefined): void {
  const { inspect, system } = context.debug;
  limited(context, inspect.frames(), scope, (frames) => {
    const rows = frames.map(
      ({ frame, page, accessed, dirty, slot, reading, locked, policyState, underHand }) => {
        const users = page.mappings.map(({ pid, address }) => `${pid}:${hex(pageOf(address), 5)}`);
        const notes = [
          reading && "being read",
          locked && "locked",
          slot && `slot ${slot}`,
          underHand && "← hand",
        ]
          .filter(Boolean)
          .join(", ");
        const mappedBy = users.slice(0, 4).join(" ") + (users.length > 4 ? " …" : "");
        return [
          frame,
          page.kind === "private" ? "private" : pageInWords({ ...page, mappings: [] }),
          mappedBy || "nobody",
          Number(accessed),
          Number(dirty),
          policyState,
          notes,
        ];
      },
    );
    context.sayTable(
      [
        "frame",
        "holds",
        "pid:page",
        "A",
        "D",
        system.setup.foreignMemory ? "" : system.settings.policy.name,
        "",
      ],
      rows,
      "no frame is in use",
    );
  });
  const zeroPage = zeroPageFrame(system);
  if (zeroPage !== undefined) context.say(`frame ${zeroPage} is the page of zeros`);
  context.say(context.style.dim(`${counted(memoryUsage(system).freeFrames, "frame")} free`));
}

function showSwap(context: Context, scope: string | undefined): void {
  limited(context, context.debug.inspect.swap(), scope, (slots) => {
    const rows = slots.map(({ slot, pages, frame }) => {
      const users = pages.map(({ pid, address }) => `${pid}:${hex(pageOf(address), 5)}`).join(" ");
      const withoutUsers = context.debug.system.setup.foreignMemory ? "no page needs it" : "a page table";
      return [slot, users || (frame === null ? withoutUsers : ""), frame === null ? "" : `frame ${frame}`];
    });
    context.sayTable(["slot", "pid:page", "also in"], rows, "swap is empty");
  });
}

export const PAGING: readonly DebugCommand[] = [
  { names: ["walk", "w"], operands: "ADDRESS", help: "translate it, step by step", run: showWalk },
  { names: ["pte"], operands: "ADDRESS", help: "its page's entry, bit by bit", run: showEntry },
  { names: ["tables"], operands: "[all]", help: "the process's page tables", run: showTables },
  ...CACHES,
  {
    names: ["frames"],
    operands: "[all]",
    help: "what each frame holds, for whom, and the policy's state",
    run: showFrames,
  },
  { names: ["swap"], operands: "[all]", help: "the swap slots in use", run: showSwap },
];
