/**
 * Guided tours. A step says where to take the real machine and what to ask there. Its place is a line of the
 * program, so its question can be asked under any settings. Its text is true only of the lesson's own run.
 */
import type { Settings } from "../../system/settings/settings.js";
import type { Panel } from "../machine/panels.js";
import { PLACES, type Pointer } from "../picture/places.js";
import { demoWork, type Work } from "../work/work.js";
import type { Moment } from "../worker/moves.js";
import type { QuestionName } from "./questions.js";

export type Changeable = keyof Settings | "args" | "program";

export interface LessonStep {
  /** The first line that has this text, or else the start or the end of the run. */
  readonly at: { readonly after?: string; readonly line: string; readonly visit?: number } | "start" | "end";
  readonly text: string;
  /** What the text names, and the panel that has it. */
  readonly pointers?: readonly Pointer[];
  readonly panel?: Panel;
  /** Something to try, under any settings, and what the student changes to follow it. */
  readonly advice?: { readonly text: string; readonly changes: readonly Changeable[] };
  /** At the end, a changed run is compared with the lesson's by its walks, and not by its faults. */
  readonly isAboutWalks?: true;
  readonly ask?: QuestionName;
}

export interface Lesson {
  readonly title: string;
  readonly demo: string;
  readonly args?: string;
  /** The settings that may be changed without making any of its text untrue. */
  readonly harmlessSettings?: readonly Changeable[];
  readonly steps: readonly LessonStep[];
}

/** All that a lesson's screen depends on, beside its program and settings. */
export interface LessonPlace {
  /** They count from 0. */
  readonly step: number;
  /** The student's answer. Null if the machine's was shown without a guess, as a clicker does. */
  readonly chosen?: string | null | undefined;
  /** Without one, it is at the question. "last" is the last screen of the step. */
  readonly cycle?: number | "last" | undefined;
}

/** A demo's comments would give the answers away, so only its header is kept. */
export function workOf({ demo, args = "" }: Lesson): Work {
  const work = demoWork(demo);
  const source = work.source.replace(/^#(?! pagewalk:).*\n| +# .*/gm, "");
  return { ...work, source, args };
}

/** Whether no more than its settings and arguments have been changed. */
export function hasOwnProgram(lesson: Lesson, { source, files }: Work): boolean {
  return source === workOf(lesson).source && files.length === 0;
}

/** Undefined if the student has edited the line away. */
export function momentOf({ at }: LessonStep, source: string): Moment | undefined {
  if (typeof at === "string") return { cycle: at === "start" ? 0 : Number.MAX_SAFE_INTEGER };
  const offset = source.indexOf(at.line, source.indexOf(at.after ?? ""));
  return offset < 0 ? undefined : { line: source.slice(0, offset).split("\n").length, visit: at.visit ?? 1 };
}

const TEXT = 0x00400;
const DATA = 0x10010;
const MAPPING = 0x40000;
const STACK = 0xbffff;

const at = (place: string): Pointer => ({ place });
const entry = (pid: number, page: number, ...bits: string[]): Pointer => ({
  place: PLACES.page(pid, page),
  bits,
});
const frames = (numbers: number[], ...bits: string[]): Pointer[] =>
  numbers.map((frame) => ({ place: PLACES.frame(frame), bits }));
const notes = (...indexes: number[]): Pointer[] =>
  indexes.map((index) => at(PLACES.filePage("notes.txt", index)));

export const LESSONS: readonly Lesson[] = [
  {
    title: "1. A first fault",
    demo: "demand",
    steps: [
      {
        at: "start",
        text: "The program has been promised its pages, but every frame is free. The CPU wants its first instruction, from the page of text.",
        pointers: [at(PLACES.promise(1, "text"))],
        ask: "fault",
      },
      {
        at: { line: "sw t0, 0(s0)" },
        text: "The code has been read in, and the fetch was simply tried again. Now comes the first store to an array of 256 pages, which nothing has touched.",
        pointers: [at(PLACES.promise(1, "bss"))],
        ask: "source",
      },
      {
        at: { line: "sw t0, 0(s1)" },
        text: "The array's first page has a frame now. This store is to the same array, a hundred pages further on.",
        pointers: [entry(1, DATA)],
        ask: "fault",
      },
      {
        at: { line: "lw t1, 2000(s1)" },
        text: "Three pages of the array have been touched, and only they have been given frames. This load is from a word that has never been touched, 2,000 bytes past the second store.",
        pointers: [entry(1, DATA), entry(1, DATA + 100), entry(1, DATA + 255)],
        ask: "fault",
      },
      {
        at: "end",
        text: "The program never knew. But most of its time was idle, waiting for the disk.",
        panel: "Charts",
        pointers: [at(PLACES.ledger)],
      },
    ],
  },
  {
    title: "2. The TLB",
    demo: "matrix",
    args: "columns",
    steps: [
      {
        at: { line: "li t1, 1" },
        text: "The first instruction walked the tables, for its code and for the stack. A TLB keeps such answers, each in the set that the page number's low bits choose. The next instruction is on the same page.",
        panel: "TLB",
        pointers: [at(PLACES.tlbEntry(TEXT)), at(PLACES.tlbEntry(STACK))],
        ask: "walk",
      },
      {
        at: { line: "lw t2, 0(t0)", visit: 129 },
        text: "The program has gone down one column of a matrix, whose 128 rows are a page each. Now it is back at the first row, in page 0x10010, which is no longer in set 0 of the TLB.",
        panel: "TLB",
        pointers: [at(PLACES.tlbSet(0))],
        ask: "fault",
      },
      {
        at: { line: "lw t2, 0(t0)", visit: 130 },
        text: "This load is from the second row, in page 0x10011. Look for that page in set 1 of the TLB.",
        panel: "TLB",
        pointers: [at(PLACES.tlbSet(1))],
        ask: "walk",
      },
      {
        at: "end",
        text: "About a quarter of the cycles went on walks.",
        isAboutWalks: true,
        advice: {
          text: "Under Settings, clear the arguments to go along the rows instead, or give the TLB more entries.",
          changes: ["args", "tlb"],
        },
        panel: "Charts",
        pointers: [at(PLACES.ledger)],
      },
    ],
  },
  {
    title: "3. Swap and Clock",
    demo: "swap",
    steps: [
      {
        at: { line: "sw s1, 0(s0)", visit: 4 },
        text: "Three pages have been written, and a fourth is wanted. The code is locked in. Under Clock, the hand clears each A that it passes, and takes the first frame that it finds with A = 0.",
        pointers: frames([1, 2, 3], "A"),
        ask: "victim",
      },
      {
        at: { line: "sw s1, 0(s0)", visit: 5 },
        text: "Now the fifth page is wanted. Look at the D bits: a dirty page holds what is nowhere else.",
        pointers: frames([1, 2, 3], "D"),
        ask: "writeBack",
      },
      {
        at: { line: "lw t0, 0(s0)" },
        text: "The second loop reads the first page again. Look at its entry, for page 0x10010.",
        pointers: [entry(1, DATA)],
        ask: "source",
      },
      {
        at: { line: "lw t0, 0(s0)", visit: 4 },
        text: "Three pages have now been read, and none of them written again, and the fourth is wanted. Look at their D bits, and at the slots that still have their pages.",
        pointers: frames([1, 2, 3], "D"),
        ask: "writeBack",
      },
      {
        at: "end",
        text: "The sum is right, however few the frames. The price is the time that the CPU was idle, waiting for the disk.",
        advice: { text: "Try another policy under Settings, and go Back.", changes: ["policy"] },
        panel: "Charts",
        pointers: [at(PLACES.ledger)],
      },
    ],
  },
  {
    title: "4. Copy-on-write",
    demo: "cow",
    steps: [
      {
        at: { line: "fork" },
        text: "One process has written 1 to its page of data. It is about to fork.",
        pointers: [entry(1, DATA), ...frames([1])],
      },
      {
        at: { after: "child:", line: "sw t0" },
        text: "The fork copied nothing: look at where the two processes' lines lead, and at their W bits. The child is about to store 2.",
        pointers: [entry(1, DATA, "W"), entry(2, DATA, "W")],
        ask: "fault",
      },
      {
        at: { after: "child:", line: "lw t0" },
        text: "The two have parted: the same address now leads the parent to a 1, and the child to a 2. The child is about to read its page.",
        pointers: frames([1, 2]),
        ask: "fault",
      },
      {
        at: { after: "parent:", line: "sw t0" },
        text: "The child has gone, and the parent still sees 1. Now the parent stores 3.",
        pointers: frames([1]),
        ask: "copy",
      },
    ],
  },
  {
    title: "5. A mapped file",
    demo: "mmap",
    steps: [
      {
        at: { line: "lbu t2, 0(t0)" },
        text: "The program has mapped a file of six pages, which read nothing. This is its first load from the mapping.",
        pointers: [at(PLACES.promise(1, "mapped file"))],
        ask: "source",
      },
      {
        at: { line: "sb t2, 0(t0)" },
        text: "The file's first page is cached, and is mapped shared. Now the program stores a capital letter to it.",
        pointers: [entry(1, MAPPING), ...notes(0)],
        ask: "fault",
      },
      {
        at: { line: "lbu t2, 0(t0)", visit: 3 * 4096 + 1 },
        text: "Three pages have been edited, with no call to the kernel. Their frames have capitals, and the disk does not. The fourth page is wanted.",
        pointers: notes(0, 1, 2),
        ask: "writeBack",
      },
      {
        at: "end",
        text: "An ordinary read() saw the capitals, since it shares the page cache with the mapping.",
        advice: { text: "Download the file to see what it holds now.", changes: [] },
        panel: "Files",
        pointers: [at(PLACES.file("notes.txt"))],
      },
    ],
  },
  {
    title: "6. The execute bit",
    demo: "stack-code",
    steps: [
      {
        at: { line: "sw t0, 4(sp)" },
        text: "The program is copying two instructions to its stack, as an attacker's input might. Look at the stack's entry: under PAE, it has a bit called XD.",
        pointers: [entry(1, STACK, "XD")],
        ask: "fault",
      },
      {
        at: { line: "jalr sp" },
        text: "Now it jumps to the stack. XD forbids a fetch and nothing else, and IA32's 32-bit entries have no such bit.",
        pointers: [entry(1, STACK, "XD")],
        ask: "fate",
      },
      {
        at: "end",
        text: "That was under PAE's tables.",
        advice: { text: "Set the table to two-level, go Back, and answer again.", changes: ["table"] },
        panel: "Settings",
        pointers: [at(PLACES.setting("table"))],
      },
    ],
  },
  {
    title: "7. Huge pages",
    demo: "huge",
    steps: [
      {
        at: { line: "lw t2, 0(t0)", visit: 2 },
        text: "The program has read the first word of a mapping of 4 MiB. Look at its entry: PS marks a huge page. This load is 4 KiB further on.",
        pointers: [entry(1, MAPPING, "PS")],
        ask: "fault",
      },
      {
        at: { line: "lw t2, 0(t0)", visit: 3 },
        text: "It will read a word from each 4 KiB, eight times over: 8,192 loads. A huge page takes one entry in the TLB.",
        panel: "TLB",
        pointers: [at(PLACES.tlbEntry(MAPPING))],
        ask: "walksLeft",
      },
      {
        at: "end",
        text: "That was one huge page.",
        isAboutWalks: true,
        advice: {
          text: "Type small as the argument, to scan ordinary pages. Then go Back, and answer again.",
          changes: ["args"],
        },
        panel: "Settings",
        pointers: [at(PLACES.setting("args"))],
      },
    ],
  },
  {
    title: "8. Four levels",
    demo: "depth",
    harmlessSettings: ["walkCache"],
    steps: [
      {
        at: { line: "lw t2, 0(t0)", visit: 513 },
        text: "These are x86-64's tables. The program has touched 512 pages, and starts on them again. All are in memory, but the TLB has room for far fewer.",
        panel: "Walk",
        ask: "reads",
      },
      {
        at: { line: "lw t2, 0(t0)", visit: 514 },
        text: "The next page is under the very same upper entries.",
        advice: {
          text: "A walk cache would keep the upper entries: set walk-cache to 4 under Settings, and answer again.",
          changes: ["walkCache"],
        },
        panel: "Walk",
        ask: "reads",
      },
      {
        at: { line: "lw t2, 0(t0)", visit: 8 * 512 + 2 },
        text: "Now it makes the same scan of one huge page, whose entry is a level higher. It has read the first word, and this load is 4 KiB further on.",
        panel: "TLB",
        pointers: [at(PLACES.tlbEntry(MAPPING + 512))],
        ask: "reads",
      },
      {
        at: "end",
        text: "Nearly all the walks were in the first scan.",
        isAboutWalks: true,
        advice: {
          text: "Try the table sv39 or sv32 under Settings, to see what each level costs.",
          changes: ["table"],
        },
        panel: "Charts",
        pointers: [at(PLACES.ledger)],
      },
    ],
  },
];
