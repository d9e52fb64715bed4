import { existsSync } from "node:fs";
import type { Command } from "commander";
import { InputError } from "../../base/input-error.js";
import { type Base, byteSize, grouped, namesItsBase, parseBase, parseInBase } from "../../base/numbers.js";
import { decodeText } from "../../base/text.js";
import { binary, drawFields } from "../../explain/bit-fields.js";
import { parseUnambiguous } from "../../explain/entries/input.js";
import { Geometry } from "../../system/geometry.js";
import { type PaperTable, parseTable } from "../../system/paper-table.js";
import { examples, integerFlag, optionalFlag, parseFlag, warnOfIdleFlags } from "../flags/flags.js";
import { readWhole } from "../host/files.js";
import { print, printError, STDOUT, styleFor } from "../host/terminal.js";

interface TranslateFlags {
  readonly fields: string;
  readonly table?: string;
  readonly base?: string;
  readonly entryBytes: string;
  readonly json?: boolean;
}

type Table = ReadonlyMap<bigint, bigint>;

const MAX_TABLE_BYTES = 16 * 2 ** 20;

export function define(command: Command): void {
  command
    .description(
      "Splits an address into its fields and walks a table that you give. With no address, it gives the sizes of the tables.",
    )
    .argument("[address...]", "in hex (0x…), binary (0b…) or decimal")
    .option("--fields <WIDTHS>", "the bits of each index, and then of the offset", "10,10,12")
    .option(
      "--table <ENTRIES>",
      "PAGE:FRAME,... or a file of them; a page may be given by its indexes, as 1.3",
    )
    .option("--base <N>", "of numbers with no 0x or 0b: 2, 10 or 16")
    .option("--entry-bytes <N>", "the size of one entry", "4")
    .option("--json", "print the answer as JSON")
    .addHelpText(
      "after",
      examples(
        "translate 0x00403abc --table 1.3:7",
        "translate 0b010100111010011 --fields 3,12 --table 0:1,2:3,4:2",
        "translate --fields 9,9,9,9,12 --entry-bytes 8",
      ),
    )
    .action((words: string[], flags: TranslateFlags) => {
      const geometry = parseFlag("--fields", flags.fields, Geometry.parse);
      const entryBytes = integerFlag("--entry-bytes", flags.entryBytes, 1, 1024);
      const base = optionalFlag("--base", flags.base, parseBase);
      const given = flags.table === undefined ? undefined : readTable(flags.table, geometry, base);
      const table = given?.frames;
      const address = words.length > 0 ? parseAddress(words.join(" "), geometry, base) : undefined;
      for (const remark of given?.remarks ?? []) printError(`--table: ${remark}`);
      warnOfIdleFlags(command, {
        table: address === undefined && "without an address to translate",
        base:
          !given?.hasBareNumbers && namesItsBase(words[0] ?? "0x0") && "where every number names its base",
      });
      if (flags.json) print(asJson(geometry, entryBytes, address, table));
      else
        print(
          [
            ...(address === undefined ? [] : steps(geometry, address, table)),
            ...sizes(geometry, entryBytes),
          ].join("\n"),
        );
    });
}

function readTable(given: string, geometry: Geometry, base: Base | undefined): PaperTable {
  const isFile = existsSync(given) || !/[:=>→\s,]/.test(given);
  const text = isFile ? decodeText(readWhole(given, MAX_TABLE_BYTES)).text : given;
  return parseFlag("--table", text, (entries) => parseTable(entries, geometry, base));
}

function parseAddress(text: string, { addressBits }: Geometry, base: Base | undefined): bigint {
  const digits = text.replace(/[\s_]/g, "");
  // As many noughts and ones as the geometry has bits are what a textbook would write.
  const isBinary = /^[01]+$/.test(digits) && digits.length === addressBits;
  const inBase = base && !isBinary && !/^0b[01]+$/i.test(digits) ? parseInBase(digits, base) : undefined;
  const address = BigInt(inBase ?? parseUnambiguous(isBinary ? `0b${digits}` : text));
  if (address >> BigInt(addressBits))
    throw new InputError(
      `the address has ${address.toString(2).length} bits, but --fields gives only ${addressBits}`,
    );
  return address;
}

function inBases(value: bigint, bits: number): string {
  return `0b${binary(value, bits)} = 0x${value.toString(16)} = ${grouped(value)}`;
}

function drawn(names: readonly string[], widths: readonly number[], values: readonly bigint[]): string[] {
  let low = widths.reduce((bits, width) => bits + width, 0);
  const boxes = widths.map((width, index) => {
    low -= width;
    return { name: names[index] ?? "", high: low + width - 1, low, value: values[index] ?? 0n };
  });
  return drawFields(boxes, styleFor(STDOUT));
}

function steps(geometry: Geometry, address: bigint, table: Table | undefined): string[] {
  const { levels, fields, offsetBits, addressBits } = geometry;
  const names = [
    ...(levels.length === 1
      ? ["page"]
      : levels.length === 2
        ? ["directory", "table"]
        : levels.map((_, index) => `level ${index + 1}`)),
    "offset",
  ];
  const values = geometry.split(address);
  const row = (label: string, text: string): string => `${label.padEnd(10)} ${text}`;
  const page = address >> BigInt(offsetBits);
  const walk = table && geometry.walk(address, table);
  const outcomeAt = (level: number): string => {
    if (!walk || level >= levels.length || level > walk.levelsPassed) return "";
    if (level === walk.levelsPassed) return "  → not present";
    return level === levels.length - 1 ? `  → frame ${walk.frame}` : "  → the next table";
  };
  const lines = [
    row("virtual", inBases(address, addressBits)),
    ...drawn(names, fields, values),
    ...names.map((name, index) =>
      row(name, inBases(values[index] ?? 0n, fields[index] ?? 0) + outcomeAt(index)),
    ),
    "",
  ];
  if (!walk) return lines;
  if (walk.frame === undefined)
    return [...lines, styleFor(STDOUT).red(`page fault: page ${grouped(page)} is not present`), ""];
  const [offset = 0n, frameBits] = [values.at(-1), walk.frame.toString(2).length];
  return [
    ...lines,
    row("physical", inBases((walk.frame << BigInt(offsetBits)) | offset, frameBits + offsetBits)),
    ...drawn(["frame", "offset"], [frameBits, offsetBits], [walk.frame, offset]),
    "",
  ];
}

function sizes(geometry: Geometry, entryBytes: number): string[] {
  const { flat, least, most } = geometry.tableBytes(entryBytes);
  const size = (bytes: bigint): string =>
    bytes < 1024 ? `${bytes} bytes` : `${byteSize(Number(bytes))} (${grouped(bytes)} bytes)`;
  const { addressBits, pages, pageBytes, levels } = geometry;
  return [
    `${addressBits}-bit addresses: ${grouped(pages)} pages of ${byteSize(Number(pageBytes))}, with ${entryBytes}-byte entries`,
    `one flat table takes ${size(flat)}`,
    ...(levels.length > 1
      ? [`${levels.length} levels take ${size(least)} for one page, and ${size(most)} for all of them`]
      : []),
  ];
}

function asJson(
  geometry: Geometry,
  entryBytes: number,
  address: bigint | undefined,
  table: Table | undefined,
): string {
  const { fields, pageBytes, offsetBits } = geometry;
  let answer: object = {
    version: 1,
    fields,
    pageBytes,
    entryBytes,
    tableBytes: geometry.tableBytes(entryBytes),
  };
  if (address !== undefined) {
    const [page, offset, frame] = [
      address >> BigInt(offsetBits),
      address % pageBytes,
      table && geometry.walk(address, table).frame,
    ];
    answer = { ...answer, virtual: address, split: geometry.split(address), page, offset };
    if (table)
      answer = {
        ...answer,
        fault: frame === undefined,
        frame: frame ?? null,
        physical: frame === undefined ? null : frame * pageBytes + offset,
      };
  }
  // JSON readers round above 2^53, so larger numbers are strings.
  const exact = (_: string, value: unknown): unknown =>
    typeof value !== "bigint" ? value : value <= Number.MAX_SAFE_INTEGER ? Number(value) : String(value);
  return JSON.stringify(answer, exact, 2);
}
