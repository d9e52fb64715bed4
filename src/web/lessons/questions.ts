/** What a lesson can ask. None has an answer written down: each reads it from what the machine goes on to do. */
import { counted } from "../../base/numbers.js";
import { isPresent } from "../../hardware/mmu/entry.js";
import type { MachineEvent } from "../../kernel/records/events.js";
import type { Panel } from "../machine/panels.js";
import { PLACES, type Pointer } from "../picture/places.js";

type Fault = MachineEvent<"fault">;

/** What happened between the question and the end of its instruction, or of the run. */
export interface Aftermath {
  /** The process that was asked about. */
  readonly pid: number;
  readonly events: readonly MachineEvent[];
  readonly walks: number;
  /** How many entries those walks read. */
  readonly reads: number;
  /** The last address that was translated. */
  readonly lastAddress: number;
  /** "P", or RISC-V's "V". */
  readonly presentBit: string;
  /** The page whose entry maps the address. */
  pageAt(address: number): number;
  tlbSetAt(address: number): number | undefined;
}

export interface Verdict {
  readonly choice: string;
  /** It is true at the moment of the evidence, and may not be afterwards. */
  readonly reason: string;
  /**
   * In front of a fault, at the instruction's last access, or at its last read of a table.
   * Or at the end of the run, or in front of its last instruction, since an exit empties the TLB.
   */
  readonly evidence: Fault | "access" | "walk" | "end" | "last instruction";
  /** What shows it, and where that is drawn. */
  readonly pointers: readonly Pointer[];
  readonly panel: Panel;
}

interface Question {
  readonly text: string;
  readonly isAboutTheRest?: true;
  /** `frames` are those in use when it is asked. */
  choices(frames: readonly number[]): readonly string[];
  judge(aftermath: Aftermath): Verdict;
}

const first = <Type extends MachineEvent["type"]>({ events }: Aftermath, ...types: Type[]) =>
  events.find((event): event is Extract<MachineEvent, { type: Type }> => types.includes(event.type as Type));

/** The fault that led to the event. Without one, a system call did. */
function causeOf({ events }: Aftermath, effect: MachineEvent): Fault | "access" {
  return events.slice(0, events.indexOf(effect)).findLast((event) => event.type === "fault") ?? "access";
}

function entryFor(aftermath: Aftermath, evidence: Fault | "access", ...bits: string[]): Pointer {
  const { pid, address } =
    evidence === "access" ? { ...aftermath, address: aftermath.lastAddress } : evidence;
  return { place: PLACES.page(pid, aftermath.pageAt(address)), bits };
}

function inMemory(
  choice: string,
  reason: string,
  evidence: Fault | "access",
  ...pointers: Pointer[]
): Verdict {
  return { choice, reason, evidence, pointers, panel: "Memory" };
}

function wasPresent({ walk, tlbEntry }: Fault): boolean {
  const last = walk.at(-1);
  return last ? last.governs && isPresent(last.value) : tlbEntry !== null;
}

/** For each kind of access: the bits that can forbid it, under any paging mode. */
const FORBIDDING_BITS = { store: ["W"], fetch: ["XD", "X"], load: ["U", "R"] } as const;

const NO_EVICTION = "The instruction needs no frame, or there is a free one.";
const READS = ["None", "One", "Two", "Three", "Four", "More"];

const ASKED = {
  fault: {
    text: "Will this instruction fault?",
    choices: () => ["No", "Yes: not present", "Yes: not allowed"],
    judge(aftermath) {
      const { presentBit } = aftermath;
      const fault = first(aftermath, "fault");
      if (!fault) {
        const reason = `The entry has ${presentBit} = 1, and allows the access. The kernel never hears of it.`;
        return inMemory("No", reason, "access", entryFor(aftermath, "access", presentBit));
      }
      if (!wasPresent(fault)) {
        const reason = `The entry has ${presentBit} = 0, so the MMU can only trap to the kernel.`;
        return inMemory("Yes: not present", reason, fault, entryFor(aftermath, fault, presentBit));
      }
      const why = fault.access === "store" ? "has W = 0" : `forbids a ${fault.access}`;
      const entry = entryFor(aftermath, fault, ...FORBIDDING_BITS[fault.access]);
      return inMemory("Yes: not allowed", `The page is present, but its entry ${why}.`, fault, entry);
    },
  },

  source: {
    text: "Where will the page that it needs come from?",
    choices: () => ["It is in memory", "Zeros", "A file", "Swap"],
    judge(aftermath) {
      const fill = first(aftermath, "zero", "read");
      const cause = fill ? causeOf(aftermath, fill) : "access";
      const entry = entryFor(aftermath, cause);
      if (!fill) return inMemory("It is in memory", "A frame holds it, so nothing is read.", cause, entry);
      if (fill.type === "zero") {
        const reason = "Its entry is empty, and its region has no file. So a frame will be cleared for it.";
        return inMemory("Zeros", reason, cause, entry);
      }
      if (fill.slot !== null) {
        const reason = `It was evicted, and its entry has kept the number of slot ${fill.slot}.`;
        return inMemory("Swap", reason, cause, entry, { place: PLACES.slot(fill.slot) });
      }
      const reason = `Its region says that page ${fill.index} of ${fill.file} belongs there, and that is still on disk.`;
      const home = { place: PLACES.filePage(fill.file ?? "", fill.index ?? 0) };
      return inMemory("A file", reason, cause, entry, home);
    },
  },

  victim: {
    text: "Which frame goes?",
    choices: (frames) => [...frames.map((frame) => `Frame ${frame}`), "None"],
    judge(aftermath) {
      const eviction = first(aftermath, "evict");
      if (!eviction) return inMemory("None", NO_EVICTION, "access");
      const { frame } = eviction;
      const why = eviction.reason && ` When it gets there, its reason will be “${eviction.reason}”.`;
      const reason = `The access has faulted, and the policy is about to choose frame ${frame}.${why}`;
      return inMemory(`Frame ${frame}`, reason, causeOf(aftermath, eviction), { place: PLACES.frame(frame) });
    },
  },

  writeBack: {
    text: "If a page is evicted for it, where will that page be written?",
    choices: () => ["To swap", "To its file", "Nowhere", "None is evicted"],
    judge(aftermath) {
      const eviction = first(aftermath, "evict");
      if (!eviction) return inMemory("None is evicted", NO_EVICTION, "access");
      const { frame, dirty, slot } = eviction;
      const cause = causeOf(aftermath, eviction);
      const victim = `The victim will be frame ${frame}, which has D = ${dirty ? 1 : 0}.`;
      const bit = { place: PLACES.frame(frame), bits: ["D"] };
      if (!dirty)
        return inMemory("Nowhere", `${victim} Its page can be had again, so it is dropped.`, cause, bit);
      if (slot === null) return inMemory("To its file", `${victim} Its page belongs to a file.`, cause, bit);
      return inMemory("To swap", `${victim} Its page belongs to no file.`, cause, bit);
    },
  },

  copy: {
    text: "Will the kernel copy a page for this store?",
    choices: () => ["Yes", "No"],
    judge(aftermath) {
      const outcome = first(aftermath, "copy", "reuse");
      if (!outcome) return inMemory("No", "The page is not copy-on-write.", "access");
      const cause = causeOf(aftermath, outcome);
      const entry = entryFor(aftermath, cause, "W");
      if (outcome.type === "copy") {
        const reason = `The entry has W = 0, and someone else still needs the bytes of frame ${outcome.from}.`;
        return inMemory("Yes", reason, cause, entry, { place: PLACES.frame(outcome.from) });
      }
      const reason = `The store faults, since W = 0. But nobody else has frame ${outcome.frame}, so the kernel will only set W.`;
      return inMemory("No", reason, cause, entry, { place: PLACES.frame(outcome.frame) });
    },
  },

  walk: {
    text: "Will the MMU have to walk the tables for this instruction?",
    choices: () => ["Yes", "No"],
    judge(aftermath) {
      if (aftermath.walks === 0) return tlbHit(aftermath, "No", "The TLB has every page that it needs.");
      const set = aftermath.tlbSetAt(aftermath.lastAddress);
      const reason = "The TLB does not have a page that it needs, or has it with a bit still to be set.";
      const pointers = set === undefined ? [] : [{ place: PLACES.tlbSet(set) }];
      return { choice: "Yes", reason, evidence: "walk", pointers, panel: "TLB" };
    },
  },

  reads: {
    text: "How many entries will the MMU read for this instruction?",
    choices: () => READS,
    judge(aftermath) {
      const { reads, walks } = aftermath;
      if (reads === 0)
        return tlbHit(aftermath, "None", "The TLB has the page, so the depth of the tables does not matter.");
      const entries = counted(reads, "entry", "entries");
      const reason =
        walks === 1
          ? `The TLB misses, and the walk reads ${entries}. A read has to wait for the one before it.`
          : `It takes ${walks} walks, which read ${entries} in all. This is the last.`;
      const pointers = [{ place: PLACES.entryRead }];
      return { choice: READS[reads] ?? "More", reason, evidence: "walk", pointers, panel: "Walk" };
    },
  },

  walksLeft: {
    text: "How many more walks will the whole run take?",
    isAboutTheRest: true,
    choices: () => ["Under 100", "100 to 5,000", "Over 5,000"],
    judge({ walks }) {
      const verdict = (choice: string, why: string): Verdict => ({
        choice,
        reason: `It took ${counted(walks, "more walk")}, and is about to end. ${why}`,
        evidence: "last instruction",
        pointers: [{ place: PLACES.tlbCounts }],
        panel: "TLB",
      });
      if (walks < 100) return verdict("Under 100", "A few TLB entries cover all that it touches.");
      if (walks <= 5000)
        return verdict("100 to 5,000", "Its pages miss when they are new, and then mostly hit.");
      return verdict("Over 5,000", "It goes round more pages than the TLB holds.");
    },
  },

  fate: {
    text: "How will the program end?",
    isAboutTheRest: true,
    choices: () => ["It exits", "It is killed"],
    judge(aftermath) {
      const signal = first(aftermath, "signal");
      const fatal = aftermath.events
        .filter((event) => event.type === "fault")
        .find(({ kind }) => kind === "fatal");
      if (!signal) {
        const reason = "Every access that it made was allowed by its entry, or was mended by the kernel.";
        return { choice: "It exits", reason, evidence: "end", pointers: [], panel: "Output" };
      }
      if (!fatal)
        return {
          choice: "It is killed",
          reason: "It gets a signal, and has no handler for it.",
          evidence: "end",
          pointers: [],
          panel: "Memory",
        };
      const reason = `The entry forbids this ${fatal.access}, and so does its region. The kernel cannot mend that.`;
      return inMemory(
        "It is killed",
        reason,
        fatal,
        entryFor(aftermath, fatal, ...FORBIDDING_BITS[fatal.access]),
      );
    },
  },
} satisfies Record<string, Question>;

function tlbHit({ pageAt, lastAddress }: Aftermath, choice: string, reason: string): Verdict {
  const pointers = [{ place: PLACES.tlbEntry(pageAt(lastAddress)) }];
  return { choice, reason, evidence: "access", pointers, panel: "TLB" };
}

export type QuestionName = keyof typeof ASKED;
export const QUESTIONS: Readonly<Record<QuestionName, Question>> = ASKED;
