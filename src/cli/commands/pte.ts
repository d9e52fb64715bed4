import type { Command } from "commander";
import { InputError } from "../../base/input-error.js";
import { hex } from "../../base/numbers.js";
import { quote } from "../../base/text.js";
import { drawFields, listFields } from "../../explain/bit-fields.js";
import { explainErrorCode, mostErrorCode } from "../../explain/entries/error-codes.js";
import { parseEntry, parseEntryFlags, parseErrorCode } from "../../explain/entries/input.js";
import { ENTRY_KINDS, type EntryKind, type ExplainedBits, levelOf } from "../../explain/entries/layout.js";
import { ARCHES, type Arch, decodeIn, LAYOUTS, likelierThan } from "../../explain/entries/layouts.js";
import { MODE_OF_ARCH } from "../../hardware/modes/modes.js";
import { oneOf } from "../../system/settings/values.js";
import { examples, integerFlag, parseFlag, warnOfIdleFlags } from "../flags/flags.js";
import { print, printError, STDOUT, styleFor, warn } from "../host/terminal.js";

interface PteFlags {
  readonly arch?: Arch;
  readonly pde?: boolean;
  readonly error?: boolean;
  readonly frame?: string;
  readonly flags?: string;
  readonly level?: string;
  readonly wp: boolean;
  readonly json?: boolean;
}

const parseArch = (text: string): Arch =>
  parseFlag("--arch", text.replace(/^(x86_64|amd64|x64)$/i, "x86-64"), oneOf(ARCHES));

export function define(command: Command): void {
  command
    .description("Draws a page-table entry and explains each bit, or builds an entry from a frame and flags.")
    .argument("[value...]", "in hex (0x…), binary (0b…) or decimal")
    .option("--arch <NAME>", `whose entry it is: ${ARCHES.join(", ")} (default: ia32)`, parseArch)
    .option("--pde", "it is a page-directory entry")
    .option("--level <N>", "it is of that level, counting up from 0 for the last; --pde is level 1")
    .option("--error", "it is a page fault's error code, or a line of a kernel's log that has one")
    .option("--frame <N>", "build an entry for this frame")
    .option(
      "--flags <LIST>",
      "with these bits, such as P, W, U, PWT, PCD, A, D, PS, G, COW (default: only present)",
    )
    .option("--no-wp", "judge the supervisor's writes with CR0.WP = 0")
    .option("--json", "print the fields as JSON")
    .addHelpText(
      "after",
      examples(
        "pte 0x00003225",
        "pte --frame 5 --flags P,W,U",
        "pte --error 7",
        "pte --arch sv39 0x21fd9cdf",
      ),
    )
    .action((words: string[], flags: PteFlags) => {
      const text = words.join(" ");
      const { arch = "ia32" } = flags;
      const isCode = flags.error === true && "with --error";
      warnOfIdleFlags(command, {
        level: isCode || (arch === "pagemap" && "with --arch pagemap"),
        pde: isCode || (arch === "pagemap" && "with --arch pagemap"),
        wp:
          isCode ||
          (flags.json === true && "with --json") ||
          (!("pwt" in LAYOUTS[arch].flags) && `with --arch ${arch}`),
      });
      const isGiven = text !== "" && flags.frame === undefined && flags.flags === undefined;
      if (isGiven && /^[1-9](\d{7}|\d{15})$/.test(text) && !/^[01]{16}$/.test(text))
        warn(`${text} is read as decimal; if it is hex, write 0x${text}`);
      if (flags.error)
        showErrorCode(isGiven ? parseErrorCode(text) : { code: valueFrom(text, flags) }, flags);
      else showEntry(valueFrom(text, flags), text, flags);
    });
}

function valueFrom(text: string, { arch, frame, flags }: PteFlags): bigint {
  const layout = LAYOUTS[arch ?? "ia32"];
  const builds = frame !== undefined || flags !== undefined;
  if (builds === (text !== ""))
    throw new InputError(
      `give ${builds ? "either " : ""}a value, such as 0x00003225, or --frame and --flags${builds ? ", not both" : ""}`,
    );
  if (builds) {
    const { high, low } = layout.frame;
    const number = integerFlag("--frame", frame ?? "0", 0, 2 ** Math.min(53, high - low + 1) - 1);
    return (
      (BigInt(number) << BigInt(low)) | parseEntryFlags(flags ?? Object.keys(layout.flags)[0] ?? "", layout)
    );
  }
  const value = parseEntry(text, arch ? layout : { bits: 64 });
  if (arch || value < 2n ** 32n) return value;
  const likely = likelierThan("ia32", value).join(" or ");
  throw new InputError(
    `${quote(text)} does not fit in the 32 bits of an IA32 entry; give --arch pae, x86-64, sv39 or pagemap${likely && ` (it looks like ${likely})`}`,
  );
}

/** JSON's numbers would round 64 bits. */
const inJson = (value: bigint): number | string => (value < 2n ** 32n ? Number(value) : hex(value));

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

function printAside(aside: string | undefined, { json }: PteFlags): void {
  if (aside) (json ? printError : print)(json ? aside : `\n${aside}`);
}

function kindFrom({ arch = "ia32", pde, level }: PteFlags): EntryKind {
  if (level === undefined || arch === "pagemap") return pde ? "pde" : "pte";
  const walked = MODE_OF_ARCH[arch].levels.filter(({ isInRegisters }) => !isInRegisters);
  const height = integerFlag(`under --arch ${arch}, --level`, level, 0, walked.length - 1);
  if (pde && height !== 1) throw new InputError(`--pde is level 1, and so cannot go with --level ${height}`);
  return ENTRY_KINDS[height] ?? "pte";
}

function nameOf(arch: Arch, kind: EntryKind): string {
  if (arch === "pagemap") return "entry";
  return kind === "pte" || kind === "pde" ? kind.toUpperCase() : levelOf(MODE_OF_ARCH[arch], kind).label;
}

function showEntry(value: bigint, written: string, flags: PteFlags): void {
  const { arch = "ia32", wp, json } = flags;
  const layout = LAYOUTS[arch];
  const kind = kindFrom(flags);
  const entry = layout.explain(value, kind, wp);
  if (json) {
    print(
      JSON.stringify(
        {
          version: 1,
          kind,
          value: inJson(value),
          ...decodeIn(layout, value, kind),
        },
        null,
        2,
      ),
    );
  } else {
    draw(
      `${arch === "ia32" ? "" : `${layout.title} `}${nameOf(arch, kind)} ${hex(value, layout.bits / 4)}`,
      entry,
    );
    if (entry.accesses.length > 0) print("");
    for (const { mode, access, explanation } of entry.accesses)
      print(`${`${mode} ${access}`.padEnd(17)} ${explanation}`);
  }
  const others = flags.arch || flags.flags !== undefined ? [] : likelierThan("ia32", value);
  const [first] = others;
  printAside(
    first &&
      `As IA32 this is an odd entry. With --arch ${others.join(" or ")} it is ${LAYOUTS[first].explain(value, "pte", wp).summary}.`,
    flags,
  );
  // xv6 for RISC-V prints its entries so, and most of them fit in 32 bits.
  if (
    !flags.arch &&
    /^(0x)?[\da-f]{16}$/i.test(written.replace(/[\s_]/g, "")) &&
    !/^(0b)?[01\s_]+$|^\d+$/i.test(written)
  )
    printAside(
      `This is read as IA32, but sixteen digits suggest an entry of 64 bits: --arch sv39, or x86-64 or pae. With --arch sv39 it is ${LAYOUTS.sv39.explain(value, "pte", wp).summary}.`,
      flags,
    );
}

function showErrorCode(
  { code: value, remark, inHex, isRiscV }: ReturnType<typeof parseErrorCode>,
  flags: PteFlags,
): void {
  const { arch = isRiscV ? "sv39" : "ia32", json } = flags;
  if (isRiscV && !arch.startsWith("sv"))
    throw new InputError(`that line has RISC-V's scause, which --arch ${arch} does not fit`);
  const code = explainErrorCode(value, arch);
  const { present, write, user, summary: meaning } = code;
  if (json)
    print(
      JSON.stringify(
        { version: 1, kind: "error", value: inJson(value), present, write, user, meaning },
        null,
        2,
      ),
    );
  else draw(`${arch.startsWith("sv") ? "scause" : "error"} ${value > 0xffff ? hex(value, 8) : value}`, code);
  const other =
    inHex === undefined || inHex > mostErrorCode(arch) ? undefined : explainErrorCode(inHex, arch).summary;
  printAside(
    other
      ? `${value} is read as decimal. Linux logs the code in hex, and 0x${value} would be: ${other}.`
      : remark,
    flags,
  );
}
