/** Guided tours. A step only says where to take the real machine, and what to notice there. */
import type { Place } from "../moves.js";
import type { Work } from "../work.js";

export const PANELS = ["Memory", "TLB", "Registers", "Charts", "Files", "Settings"] as const;
export type Panel = (typeof PANELS)[number];

export interface Lesson {
  readonly title: string;
  readonly demo: string;
  readonly changes?: Partial<Work>;
  readonly steps: readonly (readonly [place: Place, panel: Panel, text: string])[];
}

const END = { cycle: Number.MAX_SAFE_INTEGER };

// biome-ignore format: one step a line
export const LESSONS: readonly Lesson[] = [
  {
    title: "1. A first fault",
    demo: "hello",
    steps: [
      [{ cycle: 0 }, "Memory", "The program is about to start, and none of it is in memory. Every frame is free. The CPU wants the instruction at this virtual address."],
      [{ cycle: 1 }, "Memory", "The MMU looks in the TLB first. It is empty, so this is a miss, and the MMU has to walk the tables."],
      [{ fault: 1 }, "Memory", "CR3 leads to the directory, and the top ten bits pick an entry. It has P = 0. The hardware can do no more: this is a page fault."],
      [{ fault: 1, steps: 2 }, "Memory", "The kernel knows that this address is the program's text. It takes a free frame and asks the disk for the page. Meanwhile the process sleeps."],
      [{ fault: 1, steps: 6 }, "Memory", "The page has come, the kernel has written the entries, and the same fetch has started again. This time the walk finds P = 1 at both levels."],
      [END, "Charts", "The program never knew. But look where the time went: one read from the disk outweighs everything else."],
    ],
  },
  {
    title: "2. The TLB",
    demo: "matrix",
    changes: { args: "columns" },
    steps: [
      [{ instruction: 1 }, "TLB", "The first instruction had to walk the tables, for its code and for the stack. The TLB has kept both answers, each in the set that the page number's low bits choose."],
      [{ instruction: 1, steps: 1 }, "TLB", "The next fetch is on the same page, so it hits. That takes one cycle, where a walk takes two trips to memory."],
      [{ instruction: 600 }, "TLB", "This program goes down a matrix's columns, and each row is a page. There are 128 rows and 64 entries, so the TLB is full."],
      [{ instruction: 20_004, steps: 5 }, "TLB", "Every page is resident now, so there are no more faults. Yet each load misses: its entry was replaced before the loop came back to it."],
      [END, "Charts", "A quarter of all cycles went on walks. Under Settings, clear the arguments to go along the rows instead, and that cost disappears."],
    ],
  },
  {
    title: "3. Swap and Clock",
    demo: "swap",
    steps: [
      [{ fault: 5 }, "Memory", "There are four frames, and all are in use. Another page is wanted, so one has to go. Each has A = 1: it has been used lately."],
      [{ fault: 5, steps: 3 }, "Memory", "The hand went all the way round, clearing A, and took the first page that it met again. That was the code, which is clean, so it was just dropped."],
      [{ fault: 6, steps: 2 }, "Memory", "The code is needed straight back. This victim is dirty, so it is written to a swap slot first. Its entry now holds the slot's number."],
      [{ fault: 9 }, "Memory", "The second loop reads the first page again. The walk finds P = 0, and the rest of the entry tells the kernel which slot to read."],
      [END, "Charts", "The sum is right, although six pages shared three frames. The price is in the ledger: the CPU mostly waited for the disk."],
    ],
  },
  {
    title: "4. Copy-on-write",
    demo: "cow",
    steps: [
      [{ instruction: 4 }, "Memory", "One process has written one page of data. Its entry has W, and it is the frame's only owner."],
      [{ instruction: 8 }, "Memory", "It has forked, and nothing was copied. Both processes point at the same frames, and both have lost W: the lines are dashed."],
      [{ fault: 3 }, "Memory", "The child stores to the page. The entry is present but read-only, so the MMU faults with error 7."],
      [{ fault: 3, steps: 3 }, "Memory", "The kernel saw its own copy-on-write bit, and copied the page. The child's line now leads to a frame of its own, and the store runs again."],
      [{ fault: 4, steps: 2 }, "Memory", "Later the parent writes too. The child has gone, so there is nobody to copy for. The kernel just gives W back."],
    ],
  },
  {
    title: "5. A mapped file",
    demo: "mmap",
    steps: [
      [{ fault: 4 }, "Memory", "The program has written a file of six pages, and mapped it. Mapping read nothing, so its first load from the file faults."],
      [{ fault: 4, steps: 2 }, "Memory", "The region says which page of the file belongs here. The kernel reads it into a frame of the page cache."],
      [{ fault: 5 }, "Memory", "Thousands of loads and stores have gone by with no kernel at all. The MMU has set D on that page. Now the next page faults."],
      [{ fault: 8, steps: 2 }, "Memory", "Memory is short, so edited pages are evicted. They are written back to the file, and not to swap."],
      [END, "Files", "An ordinary read() saw the capitals, since it shares the page cache with the mapping. Download the file to see them too."],
    ],
  },
];
