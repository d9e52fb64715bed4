import { expect, test } from "vitest";
import { exerciseOf } from "../../src/homework/exercises/exercises.js";
import { markAll, markOf } from "../../src/homework/exercises/marking.js";

/** A real blank of that kind, but with this right answer. */
function blankOf(kind, label, value) {
  return { ...exerciseOf(kind, 1).blanks.find((blank) => blank.label.includes(label)), value };
}

// Each list has "|" between its answers.
test.each([
  {
    blank: blankOf("translate", "physical", null),
    right:
      "page-fault|Page Fault.|PAGE_FAULT|pagefault|it faults|It's a page fault!|PF|#PF|f|N/A|n.a.|-|—|none|invalid|" +
      'not present|segfault|fault (page 6 is not valid)|fault, since V = 0|TLB miss, page fault|0x34a -> fault|"fault"',
    wrong: "0|0x4a",
    unread: "no fault|not a page fault|fault, 0x4a|fault or 0x4a|TLB miss|?|dunno",
  },
  {
    blank: blankOf("translate", "physical", 0x709),
    right:
      "0x709|709|0X0709|709h|$709|x709|0x 709|0x7_09|0x07 09|PA = 0x709|physical address 709|709 hex|0x709.|" +
      "0x709 (frame 14, offset 9)|no fault, 0x709|0b11100001001|０ｘ７０９",
    wrong: "0x70a|fault|N/A|f",
    unread: "1801|frame 14, offset 9|0xe 0x9|0x709, 0x70a|seven|a bad|0x|-709",
  },
  { blank: blankOf("walk", "byte", 0xf), right: "f|0f|Fh|byte: 0x0F", wrong: "pf|e", unread: "15" },
  {
    blank: blankOf("pte", "frame", 0x546da),
    right: "frame 0x546DA|546 da",
    wrong: "0x546da000",
    unread: "fault",
  },
  {
    blank: blankOf("tlb", "TLB hit", false),
    right:
      "TLB miss|tlb-miss|Miss.|M|no|n|0|false|it misses|not a hit|no hit|doesn't hit|No, it does not|no it doesn't|" +
      "miss, page fault|miss and page fault|miss (set 1)|hit: no",
    wrong: "TLB hit|H|hit|yes|not a miss",
    unread: "hit or miss|hit, miss|yes miss|no fault|page fault|miss: yes|dirty|2|?",
  },
  {
    blank: blankOf("pte", "writable", false),
    right:
      "no|read-only|Read only|not writable|it isn't writable|W = 0|clear|the bit is not set|no, read-only",
    wrong: "yes|writable|W=1|set|read/write",
    unread: "miss|clean|yes, read-only|read-only: no",
  },
  {
    blank: blankOf("pte", "dirty", true),
    right: "dirty|Yes, it is|D=1|not clean",
    wrong: "clean",
    unread: "hit",
  },
  {
    blank: blankOf("replace", "page faults", 8),
    right: "8|8 faults|8 page-faults|8pf|eight|Faults: 8|there are 8 faults.|4 + 4 = 8|8.0|8 (4 to fill)",
    wrong: "7|none|nine faults",
    unread: "8.4|faults|8 hits|8/12|8 or 9|8, 3|-8|no",
  },
  {
    blank: blankOf("replace", "write-backs", 0),
    right: "0|none|no write-backs|zero dirty victims|0 writebacks",
    wrong: "1 write-back",
    unread: "write-backs",
  },
  {
    blank: blankOf("eat", "no faults", 209),
    right:
      "209 nanoseconds|209ns|209 NS.|209 nsec|209.4|208,6|0.209 µs|0,209 us|0.000209 ms|2.09e2|2.09 x 10^2 ns|~209|" +
      "about 209 ns per access|EAT = 9 + 200 = 209 ns|≈ 209",
    wrong: "208|210 ns|209 ms|209,000",
    unread: "209 cycles|9 + 200|ns|2 09|209 or 210|209%|1.2.3",
  },
  {
    blank: blankOf("eat", "with faults", 312),
    right: "311.992|311,992|312 ns",
    wrong: "311",
    unread: "fault",
  },
  {
    blank: blankOf("eat", "with faults", 1234.5),
    right: "1,234.5|1.234,5|1 234,5|1'234.5|1,234 ns|1.2345 microseconds",
    wrong: "12,345",
    unread: "1,23,4",
  },
])("$blank.label is $blank.value: answers are read as people type them", ({ blank, ...lists }) => {
  const marked = { right: [], wrong: [], unread: [] };
  for (const typed of Object.values(lists).join("|").split("|"))
    marked[markOf(blank, typed).verdict].push(typed);
  expect({
    right: marked.right.join("|"),
    wrong: marked.wrong.join("|"),
    unread: marked.unread.join("|"),
  }).toEqual(lists);
});

test("the byte of an address that faults may be left empty, and no other blank may", () => {
  const { blanks } = exerciseOf("walk", 1);
  const faulting = blanks.findIndex(({ value }) => value === null);
  const typed = blanks.map((_, index) => (index === faulting ? "page-fault" : ""));
  const marked = markAll(blanks, typed).flatMap((mark, index) => (mark ? { index, ...mark } : []));
  expect(marked).toEqual([
    { index: faulting, verdict: "right" },
    { index: faulting + 1, verdict: "right" },
  ]);
});
