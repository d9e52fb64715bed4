/**
 * Guided tours. A step says where to take the real machine and what to ask there. Its place is a line of
 * the program, and its words give no answer away, so both hold under whatever settings the student chooses.
 */
import type { Panel } from "../machine/panels.js";
import type { Place } from "../moves.js";
import { demoWork, type Work } from "../work.js";
import type { QuestionName } from "./questions.js";

export interface Step {
  /** The first line that has this text, or else the start or the end of the run. */
  readonly at: { readonly after?: string; readonly line: string; readonly visit?: number } | "start" | "end";
  readonly text: string;
  readonly ask?: QuestionName;
  readonly panel?: Panel;
}

export interface Lesson {
  readonly title: string;
  readonly demo: string;
  readonly changes?: Partial<Work>;
  readonly steps: readonly Step[];
}

/** A demo's comments would give the answers away, so only its header is kept. */
export function workOf({ demo, changes }: Lesson): Work {
  const work = demoWork(demo);
  const source = work.source.replace(/^#(?! pagewalk:).*\n| +# .*/gm, "");
  return { ...work, source, ...changes };
}

/** Undefined if the student has edited the line away. */
export function placeOf({ at }: Step, source: string): Place | undefined {
  if (typeof at === "string") return { cycle: at === "start" ? 0 : Number.MAX_SAFE_INTEGER };
  const offset = source.indexOf(at.line, source.indexOf(at.after ?? ""));
  return offset < 0 ? undefined : { line: source.slice(0, offset).split("\n").length, visit: at.visit ?? 1 };
}

// biome-ignore format: one step a line
export const LESSONS: readonly Lesson[] = [
  {
    title: "1. A first fault",
    demo: "demand",
    steps: [
      { at: "start", ask: "fault", text: "The program is about to start, and every frame is free. The CPU wants its first instruction. The MMU will look in the TLB, and then walk the tables." },
      { at: { line: "sw t0, 0(s0)" }, ask: "source", text: "The code has been read in, and the fetch was simply tried again. Now comes the first store to an array that nothing has touched." },
      { at: { line: "sw t0, 0(s1)" }, ask: "fault", text: "This store is to the same array, a hundred pages further on." },
      { at: { line: "lw t1, 2000(s1)" }, ask: "fault", text: "Three pages of the array have been touched, and only they have been given frames. This load is from a word that has never been touched, 2,000 bytes past the second store." },
      { at: "end", panel: "Charts", text: "The program never knew. But look where the time went, and at what one read from the disk costs." },
    ],
  },
  {
    title: "2. The TLB",
    demo: "matrix",
    changes: { args: "columns" },
    steps: [
      { at: { line: "li t1, 1" }, panel: "TLB", ask: "walk", text: "The first instruction walked the tables, for its code and for the stack. A TLB keeps such answers, each in the set that the page number's low bits choose. The next instruction is on the same page." },
      { at: { line: "lw t2, 0(t0)", visit: 129 }, panel: "TLB", ask: "fault", text: "The program has gone down one column of a matrix, whose 128 rows are a page each. Now it is back at the first row." },
      { at: { line: "lw t2, 0(t0)", visit: 130 }, panel: "TLB", ask: "walk", text: "This load is from the second row, in page 0x10011. Look for that page in the TLB." },
      { at: "end", panel: "Charts", text: "See how many cycles went on walks. Under Settings, clear the arguments to go along the rows instead, or give the TLB more entries." },
    ],
  },
  {
    title: "3. Swap and Clock",
    demo: "swap",
    steps: [
      { at: { line: "sw s1, 0(s0)", visit: 4 }, ask: "victim", text: "Three pages have been written, and a fourth is wanted. The code is locked in. Under Clock, the hand clears each A that it passes, and takes the first frame that it finds with A = 0." },
      { at: { line: "sw s1, 0(s0)", visit: 5 }, ask: "writeBack", text: "Now the fifth page is wanted. Look at the D bits: a dirty page holds what is nowhere else." },
      { at: { line: "lw t0, 0(s0)" }, ask: "source", text: "The second loop reads the first page again. Look at its entry, for page 0x10010." },
      { at: { line: "lw t0, 0(s0)", visit: 4 }, ask: "writeBack", text: "Three pages have now been read, and none of them written again, and the fourth is wanted. Look at their D bits, and at their lines to the disk." },
      { at: "end", panel: "Charts", text: "The sum is right, however few the frames. The price is the time that the CPU spent waiting for the disk. Try another policy under Settings, and go Back." },
    ],
  },
  {
    title: "4. Copy-on-write",
    demo: "cow",
    steps: [
      { at: { line: "fork" }, text: "One process has written 1 to its page of data. It is about to fork." },
      { at: { after: "child:", line: "sw t0" }, ask: "fault", text: "The fork copied nothing: look at where the two processes' lines lead, and at their W bits. The child is about to store 2." },
      { at: { after: "child:", line: "lw t0" }, ask: "fault", text: "The two have parted: the same address now leads the parent to a 1, and the child to a 2. The child is about to read its page." },
      { at: { after: "parent:", line: "sw t0" }, ask: "copy", text: "The child has gone, and the parent still sees 1. Now the parent stores 3." },
    ],
  },
  {
    title: "5. A mapped file",
    demo: "mmap",
    steps: [
      { at: { line: "lbu t2, 0(t0)" }, ask: "source", text: "The program has mapped a file of six pages, which read nothing. This is its first load from the mapping." },
      { at: { line: "sb t2, 0(t0)" }, ask: "fault", text: "The file's first page is cached, and is mapped shared. Now the program stores a capital letter to it." },
      { at: { line: "lbu t2, 0(t0)", visit: 3 * 4096 + 1 }, ask: "writeBack", text: "Three pages have been edited, with no call to the kernel. Compare the frames with what the disk holds. The fourth page is wanted." },
      { at: "end", panel: "Files", text: "An ordinary read() saw the capitals, since it shares the page cache with the mapping. Download the file to see them too." },
    ],
  },
  {
    title: "6. The execute bit",
    demo: "stack-code",
    steps: [
      { at: { line: "sw t0, 4(sp)" }, ask: "fault", text: "The program is copying two instructions to its stack, as an attacker's input might. Look at the stack's entry: under PAE, it has a bit called XD." },
      { at: { line: "jalr sp" }, ask: "fate", text: "Now it jumps to the stack. XD forbids a fetch and nothing else, and IA32's 32-bit entries have no such bit." },
      { at: "end", panel: "Settings", text: "Set the table to two-level here, go Back, and answer again." },
    ],
  },
  {
    title: "7. Huge pages",
    demo: "huge",
    steps: [
      { at: { line: "lw t2, 0(t0)", visit: 2 }, ask: "fault", text: "The program has read the first word of a mapping of 4 MiB. Look at its entry: PS marks a huge page. This load is 4 KiB further on." },
      { at: { line: "lw t2, 0(t0)", visit: 3 }, panel: "TLB", ask: "walksLeft", text: "It will read a word from each 4 KiB, eight times over: 8,192 loads. A huge page takes one entry in the TLB." },
      { at: "end", panel: "Settings", text: "Type small as the argument here, to scan ordinary pages. Then go Back, and answer again." },
    ],
  },
  {
    title: "8. Four levels",
    demo: "depth",
    steps: [
      { at: { line: "lw t2, 0(t0)", visit: 513 }, ask: "reads", text: "These are x86-64's tables. The program has touched 512 pages, and starts on them again. All are in memory, but the TLB has room for far fewer." },
      { at: { line: "lw t2, 0(t0)", visit: 514 }, panel: "TLB", ask: "reads", text: "The next page is under the very same upper entries. A walk cache would keep those: set it to 4 under Settings, and answer again." },
      { at: { line: "lw t2, 0(t0)", visit: 8 * 512 + 2 }, panel: "TLB", ask: "reads", text: "Now it makes the same scan of one huge page, whose entry is a level higher. It has read the first word, and this load is 4 KiB further on." },
      { at: "end", panel: "Charts", text: "Nearly all the walks were in the first scan. Try the table sv39 or sv32 under Settings, to see what each level costs." },
    ],
  },
];
