/** What one line means in each format of trace. */
import { isFiller } from "../base/columns.js";
import { InputError } from "../base/input-error.js";
import { quote } from "../base/text.js";

export const FORMATS = ["pages", "characters", "addresses", "lackey", "dinero"] as const;
export type Format = (typeof FORMATS)[number];

export const FORMAT_NAMES: Readonly<Record<Format, string>> = {
  pages: "page numbers or names",
  characters: "one page per character",
  addresses: "hex byte addresses",
  lackey: "Valgrind lackey trace",
  dinero: "Dinero trace",
};

/** Where a line's references go. */
export interface LineSink {
  page(name: number | string, write: boolean): void;
  /** `address` is in hex, and may exceed 32 bits. */
  bytes(address: string, size: number, write: boolean, pid?: string): void;
}

const HEX = "(?:0x)?([\\da-f]{1,16})";
export const ADDRESS_LINE = new RegExp(
  `^${HEX}(?:[\\s,;:]+(r|w|read|write)(?:[\\s,;]+(\\d{1,9}))?)?[,;]*$`,
  "i",
);
/** The same with the columns the other way round, as a spreadsheet may have them. */
export const ACCESS_FIRST_LINE = new RegExp(`^(r|w|read|write)[\\s,;:]+${HEX}[,;]*$`, "i");
export const LACKEY_LINE = /^([ILSM])\s+([\da-f]{1,16}),(\d{1,6})$/i;
export const DINERO_LINE = new RegExp(
  `^(?:([0-4])\\s+${HEX}|([rwimcv])\\s+${HEX}\\s+(?:0x)?([\\da-f]{1,5}))$`,
  "i",
);
/** Valgrind's own remarks. */
export const VALGRIND_LINE = /^(==|--|\*\*)\d+\1/;

/** Drops a comment and the spaces around. A line with no data comes out empty. */
export function cleanLine(line: string): string {
  const hash = line.indexOf("#");
  if (hash >= 0 && /^#(N\/A|[A-Z/0]+[!?])"?([,;\t]|$)/.test(line.slice(hash)))
    refuse(line, "data, but a spreadsheet's error");
  // Tabs are kept, since they may be separating empty cells. Old DOS editors end a file with ^Z.
  const text = (hash < 0 ? line : line.slice(0, hash)).replace(/^[^\S\t]+/, "").trimEnd();
  return isFiller(text) || text === "\x1a" ? "" : text;
}

/** The items of a line such as "Pages: [7, 0, 1]". */
export function itemsOf(line: string): string[] {
  const unlabelled = line.replace(/^\p{L}[\p{L}\p{N} _()-]{0,60}[:=]/u, "").replace(/\.$/, "");
  return unlabelled.split(/(?:[\s,;|[\](){}'’“”→，]|->)+/).filter(Boolean);
}

export const NUMBERED_PAGE = /^(0x[\da-f]+|\d+)(?:[:/]?([rw]))?$/i;
const NAMED_PAGE = /^(\p{L}[\p{L}\p{N}_]{0,30})(?:[:/]([rwRW]))?$/u;

function refuse(line: string, wanted: string): never {
  throw new InputError(`${quote(line)} is not ${wanted}`);
}

function readPages(line: string, sink: LineSink): void {
  for (const item of itemsOf(line)) {
    const numbered = NUMBERED_PAGE.exec(item);
    const [, name = "", access = "r"] =
      numbered ?? NAMED_PAGE.exec(item) ?? refuse(item, "a page's number or name");
    if (numbered && !Number.isSafeInteger(Number(name))) refuse(item, "a page number: it is too large");
    sink.page(numbered ? Number(name) : name, access.toLowerCase() === "w");
  }
}

function readCharacters(line: string, sink: LineSink): void {
  for (const character of itemsOf(line).join("")) {
    if (!/[\p{L}\d]/u.test(character)) refuse(character, "a letter or a digit");
    sink.page(/\d/.test(character) ? Number(character) : character, false);
  }
}

function readAddress(line: string, sink: LineSink): void {
  const [, access, address] = ACCESS_FIRST_LINE.exec(line) ?? [];
  const found = address ? ["", address, access] : ADDRESS_LINE.exec(line);
  if (!found) refuse(line, "a hex address and R or W");
  sink.bytes(found[1] ?? "", 1, /^w/i.test(found[2] ?? ""), found[3]);
}

function readLackey(line: string, sink: LineSink): void {
  const found = LACKEY_LINE.exec(line);
  // M is a load and a store in one instruction: one reference, and a write.
  if (found) sink.bytes(found[2] ?? "", Number(found[3]), "SMsm".includes(found[1] ?? ""));
  else if (!VALGRIND_LINE.test(line) && !/^SB [\da-f]+$/.test(line)) {
    refuse(line, "a lackey record; if it is the traced program's own output, give valgrind --log-file=FILE");
  }
}

function readDinero(line: string, sink: LineSink): void {
  const [, digit, plain, letter, address, size = "1"] =
    DINERO_LINE.exec(line) ?? refuse(line, "a Dinero record");
  const kind = (digit ?? letter ?? "").toLowerCase();
  // The other kinds are orders to a cache, and touch no page.
  if ("012rwim".includes(kind))
    sink.bytes(plain ?? address ?? "", Number.parseInt(size, 16), kind === "1" || kind === "w");
}

export const LINE_READERS: Readonly<Record<Format, (line: string, sink: LineSink) => void>> = {
  pages: readPages,
  characters: readCharacters,
  addresses: readAddress,
  lackey: readLackey,
  dinero: readDinero,
};
