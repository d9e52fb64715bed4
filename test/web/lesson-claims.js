/**
 * What each step of each lesson must show, worked out from the programs. A key is a `data-place`, or a selector if it
 * starts with a dot. Its value is in the element's text, where each bit reads as "P=1".
 * `before` goes with the step's text, and `evidence` with the reason for its answer. `ringed` counts the rings drawn.
 * `handled` is what shows after the kernel's work, and `outcome` is among the words for that.
 */
const TEXT = "page 0x400 of pid 1";
const DATA = "page 0x10010 of pid 1";
const STACK = "page 0xbffff of pid 1";
const MAPPING = "page 0x40000 of pid 1";
const LEDGER = "where the cycles went";
const FAULTING = { ".now": "PAGE FAULT" };
const at = (line) => ({ ".current-line": line });

/** The drawing, or the list that stands for it where there is less room. */
const WALK = ".panel :is(.translation, .translation-list)";

export const CLAIMS = [
  [
    {
      before: { "text promised to pid 1": "1 promised", ".frames h2": "1,024 of 1,024 free", ...at("la s0") },
      answer: "Yes: not present",
      reason: "P = 0",
      evidence: { [TEXT]: "P=0", ...FAULTING, ".counters": "faults 1" },
      handled: { [TEXT]: "P=1", ".story .latest": /walk.*fault.*kernel.*restart/s },
    },
    {
      before: { "bss promised to pid 1": "256 promised", [TEXT]: "P=1", ...at("sw t0, 0(s0)") },
      answer: "Zeros",
      evidence: { [DATA]: "P=0", "frame 1": "free", ...FAULTING },
      handled: { [DATA]: "P=1", "frame 1": "7" },
      outcome: "filled frame 1 with zeros, then wrote the entry",
    },
    {
      before: { [DATA]: "P=1", ...at("sw t0, 0(s1)") },
      answer: "Yes: not present",
      evidence: { "page 0x10074 of pid 1": "P=0", ...FAULTING },
      handled: { "page 0x10074 of pid 1": "P=1" },
    },
    {
      before: {
        [DATA]: "P=1",
        "page 0x10074 of pid 1": "P=1",
        "page 0x1010f of pid 1": "P=1",
        "bss promised to pid 1": "253 promised",
        // 2,000 is 0x7d0.
        ".now": "demand.s:21, a load from 0x100747d0",
      },
      answer: "No",
      reason: "P = 1",
      evidence: { "page 0x10074 of pid 1": "P=1", ".now": "load from 0x100747d0", ...at("lw t1, 2000(s1)") },
    },
    // One read of the disk is 40,000 cycles, and 32 instructions with their traps are under 20,000.
    { before: { [LEDGER]: /idle [67]\d\.\d%/ } },
  ],
  [
    {
      before: { "page 0x400 in the TLB": "→ 0", "page 0xbffff in the TLB": "→ 1", ...at("li t1, 1") },
      answer: "No",
      evidence: { "page 0x400 in the TLB": "P=1", ".now": "fetch from 0x00400004" },
    },
    {
      // 127 other rows have pushed the first out of 64 entries.
      before: { "set 0 of the TLB": /^(?!.*0x10010).*0x10080/s },
      answer: "No",
      evidence: { [DATA]: "P=1", ".story .age": "instructions ago" },
    },
    {
      before: { "set 1 of the TLB": /^(?!.*0x10011).*0x10081/s },
      answer: "Yes",
      evidence: { "set 1 of the TLB": /^(?!.*0x10011).*0x10081/s, ".now": "reads PTE[17]" },
    },
    // Five fetches and a load are 600 cycles, and the load's walk is 200.
    { before: { [LEDGER]: /walk 2[3-6]\.\d%/ } },
  ],
  [
    {
      // Frame 0 is locked and all have A = 1, so the hand comes round to frame 1.
      before: { "frame 0": /locked.*hand/, "frame 1": "A=1", "frame 2": "A=1", "frame 3": "A=1" },
      answer: "Frame 1",
      reason: "after 3 second chances",
      outcome: "wrote frame 1 to slot 1, then filled frame 1 with zeros",
      evidence: { "frame 1": "A=1", "page 0x10013 of pid 1": "P=0", ...FAULTING },
      handled: { [DATA]: "slot 1", ".story .latest": /fault.*evict\s*frame 1.*restart/s },
    },
    {
      before: { "frame 1": "D=1", "frame 2": "D=1", "frame 3": "D=1" },
      answer: "To swap",
      reason: "frame 2, which has D = 1",
      evidence: { "frame 2": "D=1", ...FAULTING },
      handled: { "slot 2": "slot 2" },
    },
    {
      before: { [DATA]: /slot 1.*P=0/ },
      answer: "Swap",
      reason: "slot 1",
      evidence: { [DATA]: /slot 1.*P=0/, "slot 1": /slot 1\s+1/, ...FAULTING },
      handled: { [DATA]: "P=1", ".story .latest": /walk.*fault.*evict.*slot 1.*restart/s },
    },
    {
      // Pages that are only read stay clean.
      before: { "frame 1": "D=0", "frame 2": "D=0", "frame 3": "D=0" },
      answer: "Nowhere",
      reason: "frame 1, which has D = 0",
      outcome: "dropped the page in frame 1, then read slot 4 into frame 1",
      evidence: { "frame 1": "D=0", ...FAULTING },
      handled: { "page 0x10013 of pid 1": "P=1" },
    },
    { before: { [LEDGER]: /idle [89]\d\.\d%/, ".console .output": "= 21" } },
  ],
  [
    { before: { [DATA]: "W=1", "frame 1": /^1\s+1\s/, ...at("fork") } },
    {
      before: {
        [DATA]: "W=0",
        "page 0x10010 of pid 2": "W=0",
        "frame 1": /^1\s+1\s+1\s+2\s/,
        "frame 2": "free",
      },
      answer: "Yes: not allowed",
      reason: "W = 0",
      evidence: { "page 0x10010 of pid 2": "P=1 W=0", ...FAULTING },
      handled: { "page 0x10010 of pid 2": "W=1", ".story .latest": "copied to frame 2" },
    },
    {
      before: { "frame 1": /^1\s+1\s+1\s/, "frame 2": /^2\s+2\s+2\s/ },
      answer: "No",
      evidence: { "page 0x10010 of pid 2": "P=1" },
    },
    {
      before: { "frame 1": /^1\s+1\s+1\s/, "frame 2": "free", ".console .output": "parent still sees 1" },
      answer: "No",
      reason: "W = 0. But nobody else has frame 1",
      outcome: "frame 1 needed no copy",
      evidence: { [DATA]: "W=0", "frame 1": /^1\s+1\s+1\s+A/, ...FAULTING },
      handled: { [DATA]: "W=1", "frame 1": /^1\s+3\s/ },
    },
  ],
  [
    {
      before: { "mapped file promised to pid 1": "6 promised", "page 0 of notes.txt": "on disk" },
      answer: "A file",
      reason: "page 0 of notes.txt",
      evidence: { [MAPPING]: "P=0", "page 0 of notes.txt": "on disk", ...FAULTING },
      handled: { "page 0 of notes.txt": "cached" },
    },
    {
      before: { [MAPPING]: "P=1 W=1", "page 0 of notes.txt": "cached" },
      answer: "No",
      evidence: { [MAPPING]: "P=1 W=1" },
    },
    {
      before: {
        "page 0 of notes.txt": /edited.*dirty/s,
        "page 1 of notes.txt": /edited.*dirty/s,
        "page 2 of notes.txt": /edited.*dirty/s,
        "frame 2": "EDITED",
      },
      answer: "To its file",
      reason: "frame 2, which has D = 1",
      evidence: { "frame 2": "D=1", ...FAULTING },
      handled: { "page 0 of notes.txt": /EDITED.*on disk/s },
    },
    { before: { "file notes.txt": "changed by the run", ".console .output": "EDITED IN PLACE" } },
  ],
  [
    { before: { [STACK]: "XD=1" }, answer: "No", evidence: { [STACK]: "P=1 W=1" } },
    {
      before: { [STACK]: "XD=1", ...at("jalr sp") },
      answer: "It is killed",
      reason: "forbids this fetch",
      evidence: { [STACK]: "XD=1", ...FAULTING },
      handled: { ".story .latest": "SIGSEGV" },
    },
    { before: { "setting table": "chosen: pae" } },
  ],
  [
    {
      before: { [MAPPING]: "PS=1" },
      answer: "No",
      evidence: { [MAPPING]: "P=1", ".now": "load from 0x40001000" },
    },
    {
      before: { "page 0x40000 in the TLB": "PS=1" },
      answer: "Under 100",
      evidence: { "counts of the TLB": /\d hits.* \d miss|100%|99\.9%/, "page 0x40000 in the TLB": "PS=1" },
    },
    { before: { "setting args": "Arguments" } },
  ],
  [
    // 512 pages have pushed each other out of 64 entries, twice. Then the huge page is in the TLB.
    {
      before: { [WALK]: "PML4" },
      answer: "Four",
      evidence: { [WALK]: /miss/, ".now": "reads PTE[0]" },
      ringed: 4,
    },
    {
      before: { [WALK]: "PML4" },
      answer: "Four",
      evidence: { [WALK]: /miss/, ".now": "reads PTE[1]" },
      ringed: 4,
    },
    {
      before: { "page 0x40200 in the TLB": "PS=1" },
      answer: "None",
      evidence: { "page 0x40200 in the TLB": "PS=1", ".now": "load from 0x40201000" },
    },
    // Eight rounds of 512 misses, and one more walk for each page's fault.
    { before: { [LEDGER]: /walk 2\d\.\d%/, ".summary": /4,6[01]\d walks/ } },
  ],
];
