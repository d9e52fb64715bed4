/** The commands that show the MMU, its tables, the frames and swap. None of them changes anything. */
import { counted, grouped, hex } from "../../../base/numbers.js";
import { OFFSET_MASK, pageOf } from "../../../base/page.js";
import { drawFields, listFields } from "../../../explain/bit-fields.js";
import { errorCodeInWords, explainEntry } from "../../../explain/entry.js";
import { pageInWords } from "../../../explain/sentences.js";
import { entryInWords, flagsInBrief, readInWords, readName } from "../../../explain/walk-words.js";
import { frameOf } from "../../../hardware/mmu/entry.js";
import { directoryOf, findSpace } from "../../../system/inspect.js";
import type { Context, DebugCommand } from "./context.js";

const ROWS_BY_DEFAULT = 64;

function showWalk(context: Context, place: string | undefined): void {
  const { inspect, system } = context.debug;
  const [address, { pid }] = [context.address(place), context];
  const [load, store] = [inspect.walk(address, pid), inspect.walk(address, pid, true)];
  const row = (label: string, text: string): string => `  ${context.style.cyan(label.padEnd(12))} ${text}`;
  const outcome = ({ physical, errorCode }: typeof load): string =>
    physical === null
      ? `faults with error ${errorCode}: ${errorCodeInWords(errorCode ?? 0)}`
      : `reaches physical ${hex(physical)}`;
  const tlb = load.tlbEntry === null ? "misses" : `hits, ${entryInWords(load.tlbEntry)}`;
  context.say(
    `${hex(address)} in pid ${pid}: page ${hex(pageOf(address), 5)}, offset ${hex(address & OFFSET_MASK, 3)}`,
    ...(system.settings.tlb.ways > 0
      ? [row(`TLB set ${system.machine.mmu.tlb.setOf(pageOf(address))}`, tlb)]
      : []),
    ...load.reads.map((read) =>
      row(readName(read, system.settings.table === "flat"), `at ${hex(read.address)}: ${readInWords(read)}`),
    ),
    row("a load", `by the tables, ${outcome(load)}`),
    row("a store", `by the tables, ${outcome(store)}`),
  );
}

function showEntry(context: Context, place: string | undefined): void {
  const address = context.address(place);
  const { value, summary, fields } = explainEntry(context.debug.inspect.entry(address, context.pid));
  const title = `page ${hex(pageOf(address), 5)} of pid ${context.pid}: PTE ${hex(value)}, ${summary}`;
  context.say(title, ...drawFields(fields, context.style), ...listFields(fields, context.style));
}

/** A long list is cut short, unless the command ends in `all`. */
function limited<T>(
  context: Context,
  items: readonly T[],
  scope: string | undefined,
  show: (items: readonly T[]) => void,
): void {
  const shown = scope === "all" ? items : items.slice(0, ROWS_BY_DEFAULT);
  show(shown);
  if (shown.length < items.length)
    context.say(
      context.style.dim(`… and ${grouped(items.length - shown.length)} more; add \`all\` to see them`),
    );
}

function showTables(context: Context, scope: string | undefined): void {
  const { system, inspect } = context.debug;
  const { tables } = system.kernel.memory;
  const { pid } = context;
  const space = findSpace(system, pid);
  const directory = directoryOf(system, pid).map(({ index, entry }) => ({
    page: index << 10,
    line: `${`PDE[${index}]`.padEnd(10)} ${entryInWords(entry)}`,
  }));
  const entries = inspect.pages(pid).map(({ address, entry }) => {
    return {
      page: pageOf(address),
      line: `  ${tables.entryName(space, pageOf(address)).padEnd(12)} ${hex(address)}  ${entryInWords(entry)}`,
    };
  });
  context.say(`pid ${pid}: ${system.settings.table} table, CR3 = ${hex(tables.root(space))}`);
  const lines = [...directory, ...entries].sort((a, b) => a.page - b.page).map(({ line }) => line);
  if (lines.length > 0) limited(context, lines, scope, (shown) => context.say(...shown));
}

function showTlb(context: Context): void {
  const { inspect, system } = context.debug;
  const sets = inspect.tlb();
  const rows = sets.flatMap((ways, set) => {
    const cells = ways.map((way) =>
      way
        ? `${system.settings.asid ? `${way.asid}:` : ""}${hex(way.page, 5)}→${frameOf(way.entry)} ${flagsInBrief(way.entry)}`
        : "·",
    );
    // A wide set goes on over several rows.
    const starts = Array.from({ length: Math.ceil(ways.length / 4) }, (_, row) => 4 * row);
    return starts
      .filter((start) => ways.slice(start, start + 4).some(Boolean))
      .map((start) => [set, ...[0, 1, 2, 3].slice(0, ways.length).map((way) => cells[start + way] ?? "")]);
  });
  const head = [
    "set",
    ...(sets[0] ?? []).slice(0, 4).map((_, way) => `way ${way}${(sets[0]?.length ?? 0) > 4 ? "…" : ""}`),
  ];
  context.sayTable(head, rows, sets.length === 0 ? "there is no TLB" : "the TLB is empty");
  if (rows.length > 0)
    context.say(
      context.style.dim(
        `page→frame; ${sets.flat().filter(Boolean).length} of ${sets.flat().length} entries are in use`,
      ),
    );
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
      ["frame", "holds", "pid:page", "A", "D", system.settings.policy.name, ""],
      rows,
      "no frame is in use",
    );
  });
  context.say(context.style.dim(`${counted(system.kernel.memory.frames.free, "frame")} free`));
}

function showSwap(context: Context, scope: string | undefined): void {
  limited(context, context.debug.inspect.swap(), scope, (slots) => {
    const rows = slots.map(({ slot, pages, frame }) => {
      const users = pages.map(({ pid, address }) => `${pid}:${hex(pageOf(address), 5)}`).join(" ");
      return [slot, users || (frame === null ? "a page table" : ""), frame === null ? "" : `frame ${frame}`];
    });
    context.sayTable(["slot", "pid:page", "also in"], rows, "swap is empty");
  });
}

export const PAGING: readonly DebugCommand[] = [
  { names: ["walk", "w"], operands: "ADDRESS", help: "translate it, step by step", run: showWalk },
  { names: ["pte"], operands: "ADDRESS", help: "its page's entry, bit by bit", run: showEntry },
  { names: ["tables"], operands: "[all]", help: "the process's page tables", run: showTables },
  { names: ["tlb"], operands: "", help: "the TLB, as sets by ways", run: showTlb },
  {
    names: ["frames"],
    operands: "[all]",
    help: "what each frame holds, for whom, and the policy's state",
    run: showFrames,
  },
  { names: ["swap"], operands: "[all]", help: "the swap slots in use", run: showSwap },
];
