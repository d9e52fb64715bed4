/** What each event says. The command line and the page both show these words. */
import { match } from "ts-pattern";
import { counted, grouped, hex } from "../base/numbers.js";
import { pageOf } from "../base/page.js";
import { printable, quote } from "../base/text.js";
import { ACCESS_BITS } from "../hardware/cpu/cpu.js";
import { FAULT_USER } from "../hardware/mmu/entry.js";
import { entryName, type PagingMode } from "../hardware/modes/mode.js";
import { hostMode } from "../hardware/modes/modes.js";
import type { FaultKind } from "../kernel/records/counters.js";
import type {
  MachineEvent,
  PageIdentity,
  SleepReason,
  TranslationDetails,
} from "../kernel/records/events.js";
import type { CodeLocation } from "../kernel/records/options.js";
import { rawEntryOf } from "../system/inspection/entries.js";
import { isC } from "../system/programs/program.js";
import {
  guestReadsIn,
  hostLevelsIn,
  nestedGridLines,
  nestedReadsInWords,
  nestedRows,
} from "./nested-grid.js";
import { shown, wholeValue } from "./shown-entry.js";
import { entryInWords, faultInWords, marksInWords, reloadInWords, walkInWords } from "./walk-words.js";

export interface Sentence {
  /** Who is acting, or at which step: "walk", "fault", "kernel", "restart". */
  readonly label: string;
  readonly text: string;
}

export const FAULT_KIND_NAMES: Readonly<Record<FaultKind, string>> = {
  zeroFill: "zero-fill",
  file: "file",
  swapIn: "swap-in",
  cow: "copy-on-write",
  minor: "minor",
  table: "table",
  fatal: "fatal",
};

export const hasLine = ({ place }: CodeLocation): boolean => /:\d+$/.test(place);

/** "demo.c:9  strcpy(p, "child");  in stpcpy" */
export function locationInWords({ place, instruction, inside = "", called }: CodeLocation): string {
  // The library's inner helpers, such as the one that makes its system calls, would mean nothing to the reader.
  const name = /^(__|sccp$)/.test(inside) ? called : inside;
  return [place, instruction, name && `in ${name}`].filter(Boolean).join("  ");
}

/** "cow.s:31  sw t0, 4(s0)  store to 0x10011004" */
export function accessInWords(details: TranslationDetails): string {
  const { access, address, mode, variable } = details;
  const whose = mode === "kernel" ? "the kernel's " : "";
  const named = variable ? ` (${variable})` : "";
  return `${locationInWords(details)}  ${whose}${access} ${access === "store" ? "to" : "from"} ${hex(address)}${named}`;
}

/** "pid 1", or "pid 1 thread 2" for one that is not the process's first. */
export function whoInWords({ pid, tid }: Readonly<{ pid: number; tid?: number | undefined }>): string {
  return tid === undefined ? `pid ${pid}` : `pid ${pid} thread ${tid}`;
}

/** A compiled program is named after its source, but its pages are not the source's. */
function fileInWords({ file, isProgram }: Pick<PageIdentity, "file" | "isProgram">): string {
  return isProgram ? "the program" : quote(file ?? "");
}

function listOf(items: readonly string[]): string {
  if (items.length > 4) return `${items.slice(0, 3).join(", ")} and ${grouped(items.length - 3)} more`;
  return items.length < 2 ? items.join("") : `${items.slice(0, -1).join(", ")} and ${items.at(-1)}`;
}

function pidsOf(pids: readonly number[]): string {
  return `${pids.length === 1 ? "pid" : "pids"} ${listOf(pids.map(String))}`;
}

export function pageInWords(page: PageIdentity): string {
  const { kind, index, mappings } = page;
  if (kind === "file") return `page ${index} of ${fileInWords(page)}`;
  const [first] = mappings;
  if (!first) return kind === "shared" ? `page ${index} of shared memory` : "a page in the swap cache";
  const pids = [...new Set(mappings.map(({ pid }) => pid))];
  return `${kind === "shared" ? "shared " : ""}page ${hex(pageOf(first.address), 5)} of ${pidsOf(pids)}`;
}

const WAITS_FOR: Readonly<Record<SleepReason, string>> = {
  read: "the disk has read it",
  write: "the disk has finished writing",
  frame: "a frame can be had",
  child: "a child exits",
  lock: "another process's call on the same file is over",
  pipe: "the other end of the pipe is used or closed",
  time: "the time that it asked for",
  signal: "a signal comes",
  futex: "another thread or process wakes it through the futex",
  semaphore: "another process changes the semaphore",
  stopped: "it gets SIGCONT",
};

function translationSentences(mode: PagingMode, details: TranslationDetails): Sentence[] {
  const { tlbEntry, tlbHigh, tlbLevel, walk, cachedPde } = details;
  const sentences: Sentence[] = [];
  if (tlbEntry !== null) {
    const entry = shown(mode, rawEntryOf({ entry: tlbEntry, high: tlbHigh }));
    sentences.push({ label: `tlb${tlbLevel ?? ""}`, text: `hit: ${entryInWords(entry)}` });
  }
  if (walk.length > 0)
    sentences.push({ label: "walk", text: walkInWords(mode, guestReadsIn(walk), cachedPde) });
  if (hostLevelsIn(walk) > 0) sentences.push({ label: "nested", text: nestedReadsInWords(walk) });
  return sentences;
}

function nestedGridSentences(mode: PagingMode, { walk, cachedPde }: TranslationDetails): Sentence[] {
  if (hostLevelsIn(walk) === 0) return [];
  const host = hostMode(hostLevelsIn(walk));
  return nestedGridLines(host, nestedRows(mode, host, walk, cachedPde)).map((text) => ({ label: "", text }));
}

function evictionText({ frame, page, reason, dirty, slot }: MachineEvent<"evict">): string {
  const home = slot === null ? "its file" : `swap slot ${slot}`;
  const unwritten =
    slot === null && page.kind !== "file" ? "never written, so dropped" : `clean, and already in ${home}`;
  return `frame ${frame}, ${pageInWords(page)}${reason && ` (${reason})`}: ${dirty ? `dirty, so written to ${home}` : unwritten}`;
}

function copyText(copy: MachineEvent<"copy">): string {
  const { from, to, sharedWith, file, frames } = copy;
  const others =
    sharedWith.length > 0 ? `is shared with ${pidsOf(sharedWith)}` : "is shared through its swap slot";
  const why = file === null ? others : `belongs to ${fileInWords(copy)}`;
  return `${frames ? "the huge page at " : ""}frame ${from} ${why}: ${from === to ? "with no frame to copy it to, takes it over" : `copied to frame ${to}`}`;
}

function tableText(mode: PagingMode, event: MachineEvent<"table">): string {
  const { action, frame, slot, pid } = event;
  const pde = entryName(mode, { ...event, level: event.level ?? mode.directory?.name ?? "pde" });
  return match(action)
    .with("create", () => `new table for ${pde}, in frame ${frame}`)
    .with("free", () => `the table of ${pde} is empty, so frame ${frame} is freed`)
    .with("page-out", () => {
      const fate = slot === null ? "which leaves nothing to save" : `and it goes to swap slot ${slot}`;
      return `evicts pid ${pid}'s table of ${pde}: its pages are unmapped, ${fate}`;
    })
    .with("page-in", () => `the table of ${pde} is read from swap slot ${slot} into frame ${frame}`)
    .exhaustive();
}

/** When musl finds that its own data has been damaged, it stops the program on purpose, with a store to address 0. */
const LIBRARY_GIVES_UP = [
  {
    within:
      /^((__libc_)?(free|realloc|calloc|malloc\w*)|get_meta|get_nominal_size|nontrivial_free|alloc_slot|enframe|operator (new|delete))\b/,
    why: "malloc has found its own records damaged, as after writing past the end of a block, or freeing one twice, or freeing what is no block",
  },
  {
    within: /^__stack_chk_fail/,
    why: "the function's own part of the stack has been damaged, as by writing past the end of a local array",
  },
];

function deathText({ pid, place, inside, called, reason }: MachineEvent<"signal">): string {
  const isAtZero = reason.startsWith("0x00000000 ");
  const givenUp = LIBRARY_GIVES_UP.find(({ within }) => isAtZero && within.test(inside ?? place));
  return `kills pid ${pid} at ${place}${called ? `, in ${called}` : ""}: ${givenUp?.why ?? reason}`;
}

function restartText({ instruction, place, inside, mode }: MachineEvent<"restart">): string {
  if (mode === "kernel") return "the system call's access";
  // A line of C is many instructions, and only one of them runs again.
  if (inside || isC(place.replace(/:\d+$/, ""))) return "the instruction that faulted";
  return instruction || place;
}

function switchText(mode: PagingMode, change: MachineEvent<"switch">): string {
  const { from, pid, tid, flushed } = change;
  const { root } = mode.format.words;
  if (from === pid) return `to thread ${tid ?? pid} of the same process: ${root} stays, and so does the TLB`;
  const leaving = from === null ? "" : `from pid ${from} `;
  return `${leaving}to ${whoInWords(change)}: loads ${root}${flushed ? ", which flushes the TLB" : ""}`;
}

function callText({ name, arguments: args, result, error }: MachineEvent<"syscall">): string {
  const shown = (value: number): string =>
    (value | 0) >= -4095 && (value | 0) < 0x10000 ? String(value | 0) : hex(value);
  return `${name}(${args.map(shown).join(", ")})${result === null ? "" : ` = ${error ? `-${error}` : shown(result)}`}`;
}

const PAGER_LABELS = { callback: "kernel", call: "pager", print: "prints" } as const;

export function sentencesOf(mode: PagingMode, event: MachineEvent): Sentence[] {
  const { words } = mode.format;
  const say = (label: string, text: string): Sentence[] => [{ label, text }];
  return match(event)
    .with({ type: "fault" }, (fault) => [
      ...translationSentences(mode, fault),
      ...say("fault", faultText(mode, fault)),
    ])
    .with({ type: "walk" }, (walk) => {
      const marks = walk.marked ? `sets ${marksInWords(walk.marked)}; ` : "";
      return [
        ...translationSentences(mode, walk),
        ...nestedGridSentences(mode, walk),
        ...say(walk.software ? "refill" : "fill", `${marks}physical address ${hex(walk.physical)}`),
      ];
    })
    .with({ type: "evict" }, (evict) => say("evict", evictionText(evict)))
    .with({ type: "clean" }, ({ frame, page, slot }) =>
      say(
        "clean",
        `frame ${frame}, ${pageInWords(page)}: written to ${slot === null ? "its file" : `swap slot ${slot}`}, and kept`,
      ),
    )
    .with({ type: "zero" }, ({ frame, withArguments, frames }) =>
      say(
        "kernel",
        `first touch: ${frames ? "the huge page at " : ""}frame ${frame} is filled with zeros${withArguments ? " and argv" : ""}`,
      ),
    )
    .with({ type: "zero-page" }, ({ frame }) =>
      say("kernel", `first touch, by a read: shares frame ${frame}, the page of zeros, read-only`),
    )
    .with({ type: "read" }, (read) => {
      const { frame, slot, index, ahead } = read;
      const source = slot === null ? `page ${index} of ${fileInWords(read)}` : `swap slot ${slot}`;
      return say(ahead ? "prepage" : "kernel", `reads ${source} into frame ${frame}`);
    })
    .with({ type: "found" }, ({ frame, page, inFlight }) => {
      const what = page.kind === "file" ? pageInWords(page) : "the page";
      return say("kernel", `${what} is already ${inFlight ? "being read into" : "in"} frame ${frame}`);
    })
    .with({ type: "copy" }, (copy) => say("kernel", copyText(copy)))
    .with({ type: "reuse" }, ({ frame }) =>
      say("kernel", `nobody else has frame ${frame} now: no copy is needed`),
    )
    .with({ type: "map" }, (map) =>
      say(
        "kernel",
        `${map.entryName} = ${hex(wholeValue(rawEntryOf(map)))}${map.invalidated ? `, ${words.invalidate}` : ""}`,
      ),
    )
    .with({ type: "restart" }, (restart) => say("restart", restartText(restart)))
    .with({ type: "grow-stack" }, ({ address, pages }) =>
      say("kernel", `the stack grows down to ${hex(address)}, and is now ${counted(pages, "page")}`),
    )
    .with({ type: "pin" }, ({ addresses }) =>
      say(
        "kernel",
        `this instruction keeps faulting, so until it is done ${listOf(addresses.map((address) => hex(pageOf(address), 5)))} are pinned`,
      ),
    )
    .with({ type: "table" }, (table) => say("table", tableText(mode, table)))
    .with({ type: "drop-alias" }, ({ pid, address, frame }) =>
      say(
        "table",
        `no alias is free: pid ${pid} loses the one from page ${hex(pageOf(address), 5)} to frame ${frame}`,
      ),
    )
    .with({ type: "sleep" }, ({ reason }) => say("sleep", `until ${WAITS_FOR[reason]}`))
    .with({ type: "wake" }, (wake) => say("wake", `${whoInWords(wake)} is ready to run`))
    .with({ type: "schedule" }, () => [])
    .with({ type: "switch" }, (change) => say("switch", switchText(mode, change)))
    .with({ type: "kpti" }, ({ to, flushed }) =>
      say(
        "kpti",
        `${to === "kernel" ? "into the kernel" : "back to user mode"}: ${reloadInWords(mode, flushed)}`,
      ),
    )
    .with({ type: "disk" }, ({ write, frame }) =>
      say("disk", `has ${write ? "written" : "read"} ${frame === null ? "a page table" : `frame ${frame}`}`),
    )
    .with({ type: "syscall" }, (call) => say("call", callText(call)))
    .with({ type: "fork" }, ({ child, sharedPages, copyOnWrite }) =>
      say(
        "fork",
        `pid ${child} shares ${counted(sharedPages, "page")}, ${grouped(copyOnWrite)} of them now read-only and copy-on-write`,
      ),
    )
    .with({ type: "thread" }, ({ action, thread }) =>
      say(
        "thread",
        action === "start"
          ? `thread ${thread} starts, in the same address space: nothing is copied`
          : `thread ${thread} ends`,
      ),
    )
    .with({ type: "exec" }, ({ program }) =>
      say("exec", `becomes ${printable(program)}, with nothing resident`),
    )
    .with({ type: "exit" }, ({ status }) => say("exit", `status ${status}`))
    .with({ type: "signal" }, (death) => say(death.signal, deathText(death)))
    .with({ type: "handler" }, ({ signal, reason, handler }) =>
      say(signal, `goes to the handler ${handler}: ${reason}`),
    )
    .with({ type: "handler-return" }, (location) =>
      say("return", `from the handler to ${locationInWords(location)}`),
    )
    .with({ type: "warning" }, ({ message }) => say("warning", printable(message.split("\n")[0] ?? "")))
    .with({ type: "pager" }, ({ kind, place, text }) =>
      say(PAGER_LABELS[kind], [place, printable(text)].filter(Boolean).join("  ")),
    )
    .with({ type: "finding" }, ({ text }) => say("finding", text))
    .with({ type: "daemon" }, ({ free, low, high }) =>
      say("daemon", `free frames are down to ${free}, under ${low}: evicts until there are ${high}`),
    )
    .with({ type: "allocation" }, ({ owned, share, from }) =>
      say(
        "share",
        `it had ${counted(owned, "frame")} of its share of ${share}, and the victim was ${from === "own" ? "its own" : "another's"}`,
      ),
    )
    .with({ type: "suspend" }, ({ workingSet, demand, frames }) =>
      say(
        "suspend",
        `working sets need ${demand} frames of the ${frames}: this process, with ${workingSet}, is swapped out`,
      ),
    )
    .with({ type: "resume" }, ({ workingSet, demand, frames }) =>
      say(
        "resume",
        `working sets need ${demand} frames of the ${frames}: this process, with ${workingSet}, is let back in`,
      ),
    )
    .exhaustive();
}

function faultText(
  mode: PagingMode,
  { errorCode, access, mode: privilege, walk, tlbEntry, tlbHigh }: MachineEvent<"fault">,
): string {
  const entry = walk.at(-1) ?? rawEntryOf({ entry: tlbEntry ?? 0, high: tlbHigh });
  const bits = privilege === "user" ? ACCESS_BITS[access] : ACCESS_BITS[access] & ~FAULT_USER;
  return faultInWords(mode, errorCode, bits, entry);
}
