/** What a lesson can ask. None has an answer written down: each reads it from what the machine goes on to do. */
import { isPresent } from "../../hardware/mmu/entry.js";
import type { MachineEvent } from "../../kernel/records/events.js";

/** What happened between the question and the end of its instruction, or of the run. */
export interface Aftermath {
  readonly events: readonly MachineEvent[];
  readonly walks: number;
  /** How many entries those walks read. */
  readonly reads: number;
}

interface Question {
  readonly text: string;
  readonly isAboutTheRest?: true;
  /** Each choice, with what is said if it is the right one. `frames` are those in use when it is asked. */
  choices(frames: readonly number[]): Readonly<Record<string, string>>;
  answer(aftermath: Aftermath): string;
}

const first = <Type extends MachineEvent["type"]>({ events }: Aftermath, ...types: Type[]) =>
  events.find((event): event is Extract<MachineEvent, { type: Type }> => types.includes(event.type as Type));

// biome-ignore format: one choice a line
const ASKED = {
  fault: {
    text: "Will this instruction fault?",
    choices: () => ({
      "No": "The page is present, and its entry allows the access. The kernel never hears of it.",
      "Yes: not present": "The entry has P = 0, which RISC-V calls V, so the MMU can only trap to the kernel.",
      "Yes: not allowed": "The page is present, but its entry forbids this access.",
    }),
    answer(aftermath) {
      const fault = first(aftermath, "fault");
      if (!fault) return "No";
      const last = fault.walk.at(-1);
      const wasPresent = last ? last.governs && isPresent(last.value) : fault.tlbEntry !== null;
      return wasPresent ? "Yes: not allowed" : "Yes: not present";
    },
  },
  source: {
    text: "Where will the page that it needs come from?",
    choices: () => ({
      "It is in memory": "A frame holds it already, so nothing is read.",
      "Zeros": "It has never been touched, so a frame is just cleared for it.",
      "A file": "The region says which page of which file belongs there, and the disk reads it.",
      "Swap": "It was evicted, and its entry has kept the number of the slot.",
    }),
    answer(aftermath) {
      const fill = first(aftermath, "zero", "read");
      if (!fill) return "It is in memory";
      if (fill.type === "zero") return "Zeros";
      return fill.file === null ? "Swap" : "A file";
    },
  },
  victim: {
    text: "Which frame goes?",
    choices: (frames) => ({
      ...Object.fromEntries(frames.map((frame) => [`Frame ${frame}`, "The story gives the policy's reason."])),
      "None": "The instruction needs no frame, or there is a free one.",
    }),
    answer(aftermath) {
      const eviction = first(aftermath, "evict");
      return eviction ? `Frame ${eviction.frame}` : "None";
    },
  },
  writeBack: {
    text: "If a page is evicted for it, where will that page be written?",
    choices: () => ({
      "To swap": "It is dirty, and belongs to no file.",
      "To its file": "It is dirty, and its file is its home. Swap has no part in it.",
      "Nowhere": "It is clean: it can be had again as it is, so it is just dropped.",
      "None is evicted": "The instruction needs no frame, or there is a free one.",
    }),
    answer(aftermath) {
      const eviction = first(aftermath, "evict");
      if (!eviction) return "None is evicted";
      if (!eviction.dirty) return "Nowhere";
      return eviction.slot === null ? "To its file" : "To swap";
    },
  },
  copy: {
    text: "Will the kernel copy a page for this store?",
    choices: () => ({
      "Yes": "Someone else still needs the old bytes, so the writer gets a frame of its own.",
      "No": "Nobody else has the frame, so there is nobody to copy for.",
    }),
    answer: (aftermath) => (first(aftermath, "copy") ? "Yes" : "No"),
  },
  walk: {
    text: "Will the MMU have to walk the tables for this instruction?",
    choices: () => ({
      "Yes": "A page that it needs is in no TLB, or has a bit to be set.",
      "No": "A TLB has every page that it needs.",
    }),
    answer: ({ walks }) => (walks > 0 ? "Yes" : "No"),
  },
  reads: {
    text: "How many entries will the MMU read for this instruction?",
    choices: () => ({
      "None": "A TLB has every page that it needs, so the depth of the tables does not matter.",
      "One": "The TLB misses, but only one level has to be read.",
      "Two": "The TLB misses, and the walk reads two levels, one after the other.",
      "Three": "The TLB misses, and the walk reads three levels, one after another.",
      "Four": "The TLB misses, and the walk reads all four levels. Each read waits for the one before.",
      "More": "It takes more than one walk, as when it faults and is run again.",
    }),
    answer: ({ reads }) => ["None", "One", "Two", "Three", "Four"][reads] ?? "More",
  },
  walksLeft: {
    text: "How many more walks will the whole run take?",
    isAboutTheRest: true,
    choices: () => ({
      "Under 100": "A few TLB entries cover all that it touches.",
      "100 to 5,000": "Its pages miss when they are new, and then mostly stay in the TLB.",
      "Over 5,000": "It goes round more pages than the TLB holds, so each is gone before it is wanted again.",
    }),
    answer({ walks }) {
      if (walks < 100) return "Under 100";
      return walks <= 5000 ? "100 to 5,000" : "Over 5,000";
    },
  },
  fate: {
    text: "How will the program end?",
    isAboutTheRest: true,
    choices: () => ({
      "It exits": "Every access that it makes is allowed by its entry, or can be mended by the kernel.",
      "It is killed": "An entry forbids an access, and the kernel has no way to mend that. The story says which.",
    }),
    answer: (aftermath) => (first(aftermath, "signal") ? "It is killed" : "It exits"),
  },
} satisfies Record<string, Question>;

export type QuestionName = keyof typeof ASKED;
export const QUESTIONS: Readonly<Record<QuestionName, Question>> = ASKED;
