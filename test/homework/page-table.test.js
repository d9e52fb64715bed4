import { expect, test } from "vitest";
import { Geometry } from "../../src/homework/geometry.js";
import { parseTable } from "../../src/homework/reading/page-table.js";

const read = (text, base, fields = "8,8") =>
  [...parseTable(text, Geometry.parse(fields), base).frames].map((entry) => entry.join(":")).join(" ");

test.each([
  "0:5, 1:-, 2:12",
  '{\n  "0": 5,\n  "1": null,\n  "2": 12\n}',
  "Table: 0 -> 5; 2 -> 12",
  "Exercise 3\npage 0 -> frame 5\npage 2 -> frame 12",
  "0 5\n1 -\n2 12",
  "0,5,1\n1,7,0\n2,12,1",
  "0 v 5\n1 i -\n2 v 12",
  "Table 1: the page table of process 2\n\nPage\tFrame\n0\t5\n1\t\n2\t12",
  '"Page table, 2024",,\r\n"Valid","Frame #","Page #"\r\n"1","5","0"\r\n"0","7","1"\r\n"1","12","2"\r\n,,',
  "Virtual page  Physical page  Valid bit\n0  5  yes\n1  -  no\n2  12  yes",
  "Page number Valid Frame number\n1 0\n0 1 5\n2 1 12",
  "VPN;Dirty;Present;PPN\n0;0;TRUE;5\n1;0;FALSE;9\n2;1;TRUE;12",
  "| VPN | PPN | V |\n|---|---|---|\n| 0 | 5 | 1 |\n| 1 | – | 0 |\n| 2 | 12 | 1 |",
  "Valid,PFN\n1,5\n0,\n1,12",
  ",frame,valid\n2,12,1\n0,5,1",
  "VPN PPN Valid VPN PPN Valid\n0 5 1 2 12 1\n1 - 0 3 - 0",
  "page,frame (hex)\n0,05\n2,0c",
  "00 05 1\n02 0C 1\n01 2F 0",
  "Page Frame Status\n0 5 valid\n1 7 invalid\n2 12 valid",
  "Page,Frame,Location\n0,5,RAM\n1,7,disk\n2,12,RAM",
  "Page,Frame,Not present\n0,5,0\n1,7,1\n2,12,0",
  "Page Frame Valid-invalid bit\n0 5 v\n1 7 i\n2 12 v",
  "Frame 5: page 0\nFrame 12: page 2",
  "Rahmen;Seite\n5;0\n12;2",
  "Frame\n5\nx\n12",
  "Page Frame\n0 5\n1 on disk\n2 12",
  "Page 0 1 2\nFrame 5 - 12",
  "\\begin{tabular}{cc}\nPage & Frame \\\\ \\hline\n0 & 5 \\\\\n2 & 12 \\\\\n\\end{tabular}",
])("%j", (text) => expect(read(text).split(" ").sort()).toEqual(["0:5", "2:12"]));

test("letters mean hex, in every column", () => {
  expect(read("0A 2F 1\n10 11 1")).toBe("10:47 16:17");
});

test.each([
  ["010 110", 2, "2:6"],
  ["02 17", 16, "2:23"],
  ["02 17", 10, "2:17"],
  ["1 101\n10 110\n11 1", 2, "1:5 2:6 3:1"],
])("%j asks for --base", (text, base, expected) => {
  expect(() => read(text)).toThrow("--base");
  expect(read(text, base)).toBe(expected);
});

test("a page may be given by its indexes", () => {
  expect(read("1.3:7", undefined, "10,10,12")).toBe("1027:7");
});

test.each([
  ["0 1 1\n1 0 1", "put a heading above them"],
  ["page,frame\n0,5\n0,-", "page 0 twice"],
  ["page,frame,valid\n0,5,2", "line 2, where '2' is not a valid bit"],
  ["page,frame\n0,5\n1,five", "line 3, where 'five' is not a number"],
  ["page,valid\n0,1", "one for the frame"],
  ["page,frame\n", "no entries"],
  ["256:1", "only pages 0 to 255"],
])("%j gets a message", (text, message) => expect(() => read(text)).toThrow(message));

test.each([
  ["Page Frame Flag\n0 5 1\n1 7 0", "'Flag', which may say whether a page is present"],
  ["VPN PTE\n0 0x8000000c", "not addresses or whole entries"],
  ["Page,Frame base address\n0,0x7000", "not addresses or whole entries"],
  ["[5, 6, 7]", "write them as PAGE:FRAME"],
])("%j is asked about", (text, words) => expect(() => read(text)).toThrow(words));
