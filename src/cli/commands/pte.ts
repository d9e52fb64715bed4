import type { Command } from "commander";
import { InputError } from "../../base/input-error.js";
import { hex } from "../../base/numbers.js";
import { drawFields, listFields } from "../../explain/bit-fields.js";
import { type ExplainedBits, explainEntry, explainErrorCode, MAX_ERROR_CODE } from "../../explain/entry.js";
import { parseEntry, parseEntryFlags, parseErrorCode } from "../../explain/entry-input.js";
import { decodePte } from "../../hardware/mmu/decode-pte.js";
import { FAULT_PRESENT, FAULT_USER, FAULT_WRITE, makeEntry } from "../../hardware/mmu/entry.js";
import { examples, integerFlag, warnOfIdleFlags } from "../flags/flags.js";
import { print, printError, STDOUT, styleFor } from "../host/terminal.js";

interface PteFlags {
  readonly pde?: boolean;
  readonly error?: boolean;
  readonly frame?: string;
  readonly flags?: string;
  readonly wp: boolean;
  readonly json?: boolean;
}

export function define(command: Command): void {
  command
    .description("Draws a page-table entry and explains each bit, or builds an entry from a frame and flags.")
    .argument("[value...]", "in hex (0x…), binary (0b…) or decimal")
    .option("--pde", "it is a page-directory entry")
    .option("--error", "it is a page fault's error code, or a line of a kernel's log that has one")
    .option("--frame <N>", "build an entry for this frame")
    .option("--flags <LIST>", "with these bits: P, W, U, PWT, PCD, A, D, PS, G, COW (default: P)")
    .option("--no-wp", "judge the supervisor's writes with CR0.WP = 0")
    .option("--json", "print the fields as JSON")
    .addHelpText("after", examples("pte 0x00003225", "pte --frame 5 --flags P,W,U", "pte --error 7"))
    .action((words: string[], flags: PteFlags) => {
      const text = words.join(" ");
      const isCode = flags.error === true && "with --error";
      warnOfIdleFlags(command, { pde: isCode, wp: isCode || (flags.json === true && "with --json") });
      const isGiven = text !== "" && flags.frame === undefined && flags.flags === undefined;
      if (flags.error)
        showErrorCode(isGiven ? parseErrorCode(text) : { code: valueFrom(text, flags) }, flags);
      else showEntry(valueFrom(text, flags), flags);
    });
}

function valueFrom(text: string, { frame, flags }: PteFlags): number {
  const builds = frame !== undefined || flags !== undefined;
  if (builds === (text !== ""))
    throw new InputError(
      `give ${builds ? "either " : ""}a value, such as 0x00003225, or --frame and --flags${builds ? ", not both" : ""}`,
    );
  return builds
    ? makeEntry(integerFlag("--frame", frame ?? "0", 0, 0xfffff), parseEntryFlags(flags ?? "P"))
    : parseEntry(text);
}

function draw(title: string, { summary, fields }: ExplainedBits): void {
  const style = styleFor(STDOUT);
  print(
    [
      `${style.bold(title)}: ${summary}`,
      "",
      ...drawFields(fields, style),
      "",
      ...listFields(fields, style),
    ].join("\n"),
  );
}

function showEntry(value: number, { pde, wp, json }: PteFlags): void {
  const entry = explainEntry(value, pde ? "pde" : "pte", wp);
  if (json) {
    print(JSON.stringify({ version: 1, kind: entry.kind, ...decodePte(value) }, null, 2));
    return;
  }
  draw(`${entry.kind.toUpperCase()} ${hex(value)}`, entry);
  print("");
  for (const { mode, access, explanation } of entry.accesses)
    print(`${`${mode} ${access}`.padEnd(17)} ${explanation}`);
}

function showErrorCode(
  { code: value, remark, inHex }: ReturnType<typeof parseErrorCode>,
  { json }: PteFlags,
): void {
  if (value > MAX_ERROR_CODE)
    throw new InputError(`an error code is from 0 to ${MAX_ERROR_CODE}, not ${value}`);
  const code = explainErrorCode(value);
  const [present, write, user] = [FAULT_PRESENT, FAULT_WRITE, FAULT_USER].map((bit) => (value & bit) !== 0);
  if (json)
    print(
      JSON.stringify(
        { version: 1, kind: "error", value, present, write, user, meaning: code.summary },
        null,
        2,
      ),
    );
  else draw(`error ${value}`, code);
  const other = inHex === undefined || inHex > MAX_ERROR_CODE ? undefined : explainErrorCode(inHex).summary;
  const aside = other
    ? `${value} is read as decimal. Linux logs the code in hex, and 0x${value} would be: ${other}.`
    : remark;
  if (aside) (json ? printError : print)(json ? aside : `\n${aside}`);
}
