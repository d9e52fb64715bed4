import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { InputError, replay } from "../../src/index.js";
import { seeded } from "../support/arbitraries.js";
import { read } from "../support/traces.js";

const lines = (count, line) => Array.from({ length: count }, (_, index) => line(index)).join("\n");

describe("what has one reading", () => {
  // biome-ignore format: one trace a line
  test.each([
    // Headings.
    ["Page#,dirty?\n4,1\n9,0\n4,0", "pages: 4w 9 4"],
    ["PID,VPN\n1,7\n2,7", "pages: 7 2:7"],
    ["#,Page Number,Modified,Time\n1,4,TRUE,0.5\n2,9,false,0.7", "pages: 4w 9"],
    ["Access,Page\n1,7\n2,0\n3,1", "pages: 7 0 1"],
    ["Page number  Access type\n7  write\n0  read", "pages: 7w 0"],
    ["time pid page op\n10 1 7 R\n20 2 7 W", "pages: 7 2:7w"],
    ["Virtual address Operation\n0x1000 store\n0x2000 load", "addresses: 0x1w 0x2"],
    ["# pid vpn\n1 7\n2 7", "pages: 7 2:7"],
    ["| page | op |\n|---|---|\n| 7 | W |\n| 0 | R |", "pages: 7w 0"],
    ["Lab 3: page trace,,\n2024-05-01,,\n,,\nprocess,virtual page,physical page\nvi,7,1\ncc,7,2", "pages: vi:7 cc:7"],
    ['page,note,op\n7,"bug #3, again",W\n0,"two\nlines",R\npage,note,op\n1,,', "pages: 7w 0 1"],
    ["pc,address,size,rw\n0x400000,0x1000,4,W\n0x400004,0x2000,8,R", "addresses: 0x1w 0x2"],
    ["Address (decimal)\n4096\n20480", "addresses: 1 5"],
    ["Page\n1a\n2f\n1a", "pages: 0x1a 0x2f 0x1a"],
    ["Page\nalpha\nbeta\nalpha", "pages: alpha beta alpha"],
    ["Zugriff,Wert\nW,0x1000\nR,0x2000", "addresses: 0x1w 0x2"],
    ["Lab 3\nFrames: 3\nReference string: 7 0 1", "pages: 7 0 1"],
    ["Page,7,0,1", "pages: 7 0 1"],
    ["Page replacement trace\n0041f7a0 R\n0041e000 W", "addresses: 0x41f 0x41ew"],
    ["page,dirty\n1,\n2,x\n1,", "pages: 1 2w 1"],
    [",0\n0,7\n1,0\n2,7", "pages: 7 0 7"],
    ['"","x"\n"1",7\n"2",0', "pages: 7 0"],
    ["Reference string A B C A", "pages: A B C A"],
    ["Page reference string 7 0 1", "pages: 7 0 1"],
    ["Time 1 2 3\nPage 7 0 1", "pages: 7 0 1"],
    // Values.
    ["L 7ff0a4\nS 7fe0a4", "addresses: 0x7ff 0x7few"],
    ["s 0x1fffff50 1\nl 0x1fffff58 1\nl 0x30031f10 6", "addresses: 0x1ffffw 0x1ffff 0x30031"],
    ["LD 0x12340\nST 0x12380", "addresses: 0x12 0x12w"],
    ["0x4004f0: W 0x7ffd5a10\n0x4004f4: R 0x601040\n#eof\nthe end", "addresses: 0x7ffd5w 0x601"],
    ["R:0x1000\nW:0x2000", "addresses: 0x1 0x2w"],
    ["1000 R, 2000 W, 1000 R", "addresses: 0x1 0x2w 0x1"],
    ["00000010 R\n00001020 W\n00000030 R", "addresses: 0x0 0x1w 0x0"],
    ["A R\nB W\nA R", "pages: A Bw A"],
    ["Page 7\nPage 0", "pages: 7 0"],
    // Lists that are broken into lines.
    ["7 0 1 2 0 3\n0 4 2 3 0 3\n2 1", "pages: 7 0 1 2 0 3 0 4 2 3 0 3 2 1"],
    ["1 2 3 4\n1 2 5 1\n2 3 4 5", "pages: 1 2 3 4 1 2 5 1 2 3 4 5"],
    ["7, 0, 1,\n2, 0, 3,\n4, 2, 1", "pages: 7 0 1 2 0 3 4 2 1"],
    ["R = 1 2 3", "pages: 1 2 3"],
    ["Run 1: 1 2 3\nRun 2: 4 5 6", "pages: 1 2 3 4 5 6"],
    ["[7, 0,\n 1, 2]", "pages: 7 0 1 2"],
    ["1:w 2\n3 4:w", "pages: 1w 2 3 4w"],
    // Dinero and lackey.
    ["2 400000 4\n0 10010000 4\n1 10011000 4", "dinero: 0x400 0x10010 0x10011w"],
    ["r 1a2b 4 note", "dinero: 0x1"],
    ["0 1a2b\n3 2a2b\n4 3a2b\n5 4a2b", "dinero: 0x1 0x2"],
    ["r 1a2b 4\nm 2a2b 4\nc 3a2b 4\nv 4a2b 4", "dinero: 0x1 0x2"],
    ["==00:00:00:00.000 7== Lackey\n==00:00:00:00.000 7== \nI  00401000,4\n S 1ffefff010,8\n==00:00:00:01.520 7== done", "lackey: 0x401 0x1ffefffw"],
    // Digits in groups.
    ["1\u00a0024", "pages: 1024"],
    ["7\n1\u202f024\n1\u2009200", "pages: 7 1024 1200"],
    ["7 1\u00a0024 3", "pages: 7 1024 3"],
    ["7\n1,024\n3", "pages: 7 1024 3"],
    ["page;op\n1 024;W", "pages: 1024w"],
  ])("%j", (text, expected) => expect(read(text)).toBe(expected));

  test("a pid that first appears far down is read", () => {
    expect(read(`${"0041f7a0 R\n".repeat(3000)}0041f7a0 W 2`, {}, 999)).toMatch(/0x41f 2:0x41fw$/);
  });

  test("one letter far down shows that the addresses are hex", () => {
    expect(read(`${lines(3000, (index) => `${20_480 + 7 * index} R`)}\n1a000 W`, {}, 999)).toMatch(
      /^addresses: 0x20 .* 0x1aw$/,
    );
  });
});

describe("what has two readings", () => {
  // biome-ignore format: the trace, the flag that its message names, and what that flag makes of it
  test.each([
    ["4 1\n9 0\n4 0", "its fields are  1: '4'  2: '1'", { columns: "page,access" }, "pages: 4w 9 4"],
    ["4 1\n9 0\n4 0", "--columns", { columns: "pid,page" }, "pages: 4:1 9:0 4:0"],
    ["4 1\n9 0\n4 0", "--format pages", { format: "pages" }, "pages: 4 1 9 0 4 0"],
    ["P1: 7\nP2: 7\nP1: 8", "--columns", { columns: "pid,page" }, "pages: P1:7 P2:7 P1:8"],
    ["(1,7) (2,7) (1,8)", "--columns", { columns: "pid,page" }, "pages: 7 2:7 8"],
    ["1 0x1000\n2 0x1000", "--columns", { columns: "pid,address" }, "addresses: 0x1 2:0x1"],
    ["1 0x1000 R\n2 0x1000 W\n1 0x2000 W", "--columns", { columns: "pid,address,access" }, "addresses: 0x1 2:0x1w 0x2w"],
    ["0x1000 R 4\n0x1000 W 8", "--columns", { columns: "address,access,-" }, "addresses: 0x1 0x1w"],
    ["R 0x1000 1\nW 0x1000 2", "--columns", { columns: "access,address,pid" }, "addresses: 0x1 2:0x1w"],
    ["1,1,7,0\n2,2,7,1\n3,1,9,0\n4,2,8,0", "--columns", { columns: "-,pid,page,access" }, "pages: 7 2:7w 9 2:8"],
    ["page a,page b\n1,2", "--columns", { columns: "-,page" }, "pages: 2"],
    ["r 12\nw 40\nr 12", "--format pages", { format: "pages" }, "pages: 12 40w 12"],
    ["r 12\nw 40\nr 12", "--page-size", { pageSize: 16 }, "addresses: 0x1 0x4w 0x1"],
    ["R1 W2 R1", "--format pages", { format: "pages" }, "pages: 1 2w 1"],
    ["7\n0 W\n1", "--format pages", { format: "pages" }, "pages: 7 0w 1"],
    ["0150 0420 0199 0610", "--page-size", { pageSize: 100 }, "addresses: 1 4 1 6"],
    ["0x1f00, 0x2a10", "--page-size", { pageSize: 4096 }, "addresses: 0x1 0x2"],
    ["4096 R\n8192 W\n12288 R", "--base 10", { base: 10 }, "addresses: 1 2w 3"],
    ["10 11 1a", "--base 16", { base: 16 }, "pages: 0x10 0x11 0x1a"],
    ["3\n7 0 1 2 0 3", "--format pages", { format: "pages" }, "pages: 3 7 0 1 2 0 3"],
    ["100\u00a0200\u00a0300", "--format pages", { format: "pages" }, "pages: 100 200 300"],
    ["7\n1 024\n3", "--format pages", { format: "pages" }, "pages: 7 1 24 3"],
  ])("%j asks for %s", (text, flag, choices, expected) => {
    expect(() => read(text)).toThrow(flag);
    expect(read(text, choices)).toBe(expected);
  });

  test("hundreds of addresses with no digit above 9", () => {
    const text = lines(300, (index) => `${index % 2 ? 8195 : 20_480} ${index % 2 ? "W" : "R"}`);
    expect(() => read(text)).toThrow("give --base 10 or --base 16");
    expect(read(text, { base: 10 })).toMatch(/^addresses: 5 2w 5 /);
    expect(read(text, { base: 16 })).toMatch(/^addresses: 0x20 0x8w 0x20 /);
  });

  test("padded addresses, in pages of a power of two", () => {
    expect(() => read("0100 1100", { pageSize: 4 })).toThrow("--base");
    expect(read("0100 1100", { pageSize: 4, base: 2 })).toBe("addresses: 1 3");
  });
});

// biome-ignore format: one trace a line
test.each([
  ["Page\n", {}, "heading 'Page', but no references"],
  ["Lab three\npid,address,op\n", {}, "but no references"],
  ["0x1000 R\n-0x2000 W", {}, "line 2: '-0x2000' is not an address: it is negative"],
  ["7\n-1", {}, "line 2: '-1' is not a page's number or name: it is negative"],
  ["page\n7\n1.000", {}, "line 3: '1.000' is not a page's number or name: it has a decimal point"],
  ["address,op\n1a2b,R\n1.00E+05,R", {}, "line 3: '1.00E+05' is not an address: a spreadsheet has rounded it"],
  ["time,page\n1,7\n2,8\n3,1,200", {}, "line 4: '3,1,200' has more columns"],
  ["pid,page\n1,7\nNaN,7\n2,7", {}, "line 3: 'NaN,7' has 'NaN', which is not a pid"],
  ["page\nabout 7\n0\n1", {}, "line 2: 'about' does not fit"],
  ["page,op\n7,R\n,W", {}, "line 3: ',W' has no page"],
  ["page,op\n7,lecture", {}, "line 2: '7,lecture' has 'lecture', which is neither a read nor a write"],
  ["Pages: 7 0 1\nTime: 1 2 3", {}, "labelled 'Time'"],
  ["1 7 0\n2 7 1", { columns: "pid,page" }, "--columns names 2, but lines such as '1 7 0' have 3"],
  ["", { columns: "address,size" }, "t holds no references"],
  ["1 7", { columns: "pid,page", format: "lackey" }, "disagree"],
  [Buffer.from("fd377a585a000004", "hex"), {}, "compressed with xz"],
  [Buffer.from("28b52ffd2406", "hex"), {}, "compressed with zstd"],
])("a message with the cause: case %#", (text, choices, message) => expect(() => read(text, choices)).toThrow(message));

test("a bad line far down a table is quoted as it was written", () => {
  expect(() => read(`page,op\n${"7,R\n".repeat(8998)}7,Q`, {}, 999)).toThrow(/^t, line 9000: '7,Q' has 'Q'/);
});

test("the library has the same choices, and says how it read", () => {
  expect(replay([150, 420, 199, 610], { frames: 3, pageSize: 100 })).toMatchObject({
    references: 4,
    pages: 3,
  });
  expect(replay("1 7\n2 7", { frames: 3, columns: ["pid", "page"] })).toMatchObject({
    pages: 2,
    reading: expect.arrayContaining(["first reference: line 1, '1 7', reads page 7"]),
  });
  expect(replay("20480 R\n8195 W", { frames: 1, base: 10 }).reading.at(-1)).toContain(
    "address 20480, in page 5",
  );
  expect(replay("1000 W\n2000 R", { frames: 1 }).warnings).toEqual([expect.stringContaining("--base 10")]);
  expect(replay("Page\n7", { frames: 1, pageSize: 64 }).warnings).toEqual([
    expect.stringContaining("--page-size"),
  ]);
  expect(() => replay("1", { frames: 1, columns: "pgae" })).toThrow(
    "columns takes page, address, access, pid, size and -, not 'pgae'",
  );
});

describe("one stream in random layouts", () => {
  const NAMES = {
    page: ["page", "Page#", "VPN", "Page Number", "page_id"],
    address: ["address", "Virtual Address", "vaddr", "ADDR"],
    access: ["op", "Operation", "R/W", "dirty?", "modified", "access"],
    pid: ["pid", "PID", "process", "Process ID"],
    "-": ["time", "Step", "cycle"],
  };
  const WORDS = ["R W", "r w", "read write", "LD ST", "load store", "L S", "0 1"].map((pair) =>
    pair.split(" "),
  );
  const layouts = fc.record({
    kind: fc.constantFrom("page", "address"),
    others: fc.subarray(["access", "pid", "-"]),
    order: fc.shuffledSubarray([0, 1, 2, 3], { minLength: 4 }),
    separator: fc.constantFrom(" ", "   ", "\t", ",", ", ", ";", " | "),
    heading: fc.option(fc.nat(), { freq: 2 }),
    notation: fc.constantFrom("decimal", "hex", "0x", "padded hex"),
    words: fc.constantFrom(...WORDS),
    isQuoted: fc.boolean(),
    titles: fc.subarray(["Trace of gcc, run 3", "", "# made by a script", "Operating systems lab"]),
    ending: fc.constantFrom("\n", "\r\n"),
  });
  const streams = fc.array(
    fc.record({
      page: fc.integer({ min: 1, max: 40 }),
      offset: fc.nat(4095),
      write: fc.boolean(),
      pid: fc.integer({ min: 1, max: 3 }),
    }),
    { minLength: 120, maxLength: 200 },
  );

  function written(
    stream,
    { kind, others, order, separator, heading, notation, words, isQuoted, titles, ending },
  ) {
    const columns = order.flatMap((index) => [kind, ...others][index] ?? []);
    const number = (value) =>
      ({ decimal: `${value}`, hex: value.toString(16), "0x": `0x${value.toString(16)}` })[notation] ??
      value.toString(16).padStart(8, "0");
    const cells = ({ page, offset, write, pid }, time) => ({
      page: number(page),
      address: number(page * 4096 + offset),
      access: words[Number(write)],
      pid,
      "-": 10 * time + 5,
    });
    const rows = stream.map((reference, time) => columns.map((column) => cells(reference, time)[column]));
    if (heading !== null)
      rows.unshift(columns.map((column) => NAMES[column][heading % NAMES[column].length]));
    const text = [
      ...titles,
      ...rows.map((row) => row.map((cell) => (isQuoted ? `"${cell}"` : cell)).join(separator)),
    ];
    return { text: text.join(ending), columns };
  }

  /** FIFO in four frames, worked out here from the stream itself. */
  function countsOf(stream, { others }) {
    const [held, counts] = [new Map(), { faults: 0, writeBacks: 0 }];
    for (const { page, write, pid } of stream) {
      const key = others.includes("pid") ? `${pid}:${page}` : page;
      if (!held.has(key) && ++counts.faults > 4) {
        const [[victim, isDirty]] = held;
        counts.writeBacks += Number(isDirty);
        held.delete(victim);
      }
      held.set(key, (held.get(key) ?? false) || (write && others.includes("access")));
    }
    return { references: stream.length, results: [counts] };
  }

  test("is read the same far down, where lines are read from their bytes", () => {
    const check = (stream, layout) => {
      const long = Array(12).fill(stream).flat();
      const { text, columns } = written(long, layout);
      const choices = { policy: "fifo", frames: 4, columns, base: layout.notation === "decimal" ? 10 : 16 };
      expect(replay(Buffer.from(text), choices)).toMatchObject(countsOf(long, layout));
    };
    fc.assert(fc.property(streams, layouts, check), seeded(60));
  });

  test.each([
    ["I  00401ffe,4\n M 1ffefff010,8\n", "0x401 0x402 0x1ffefffw"],
    ["0 1a2b\n1 2a2b\n0 3a2b\n", "0x1 0x2w 0x3"],
    ["0x4004f0: W 0x7ffd5a10\n", "0x7ffd5w"],
  ])("%j is read the same far down", (text, pages) =>
    expect(read(text.repeat(1500), {}, 4096).split(": ")[1]).toBe(Array(1500).fill(pages).join(" ")),
  );

  test("gives the right counts or a question, and the flags always settle it", () => {
    let understood = 0;
    const check = (stream, layout) => {
      const { text, columns } = written(stream, layout);
      const counted = (choices) => replay(Buffer.from(text), { policy: "fifo", frames: 4, ...choices });
      const expected = countsOf(stream, layout);
      expect(counted({ columns, base: layout.notation === "decimal" ? 10 : 16 })).toMatchObject(expected);

      // Nothing in these files tells them from others that mean something else, so a flag has to.
      const isBare = layout.heading === null && columns.length === 1 && layout.notation === "decimal";
      const isPaddedLikeAddresses =
        layout.heading === null && layout.kind === "page" && layout.notation === "padded hex";
      if (isPaddedLikeAddresses) return;
      try {
        expect(counted(isBare && layout.kind === "address" ? { pageSize: 4096 } : {})).toMatchObject(
          expected,
        );
        understood++;
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        expect(error.message).toMatch(/--(columns|base|format|page-size)/);
      }
    };
    fc.assert(fc.property(streams, layouts, check), seeded(400));
    expect(understood).toBeGreaterThan(150);
  });
});

test.each([
  ["step,page\n1,7\n2,0\nFaults,2", "a line labelled 'Faults'"],
  ["6 3 3 15\n123451234512345", "--format characters"],
  ["LRU\n3\n70120304230321201701", "--format characters"],
  ["4 3\n1\n2\n3\n1", "a count of frames"],
  ["P1: 1 2 3 1 5\nP2: 1 2 4 1", "two processes"],
  ["# 0 3019b6c8 2", "what follows a # is a comment"],
])("%j is not guessed at", (text, words) => expect(() => read(text)).toThrow(words));

test("accesses in brackets", () => {
  expect(read("1(R), 2(W), 1(R), 1(W)", { format: "pages" })).toBe("pages: 1 2w 1 1w");
});

test("a tick under 'dirty' is a write all through a long file", () => {
  expect(read(`page,dirty\n${lines(3000, () => "2,x")}`)).toBe(`pages: ${Array(3000).fill("2w").join(" ")}`);
});
