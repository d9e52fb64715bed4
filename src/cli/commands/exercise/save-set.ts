/** Saves a class's set. A bad path is refused before any file is written. */
import { basename, dirname, join, resolve } from "node:path";
import { InputError } from "../../../base/input-error.js";
import { counted } from "../../../base/numbers.js";
import { printable, quote } from "../../../base/text.js";
import { classSet, type SetPlan, type Sheet } from "../../../homework/exercises/class-set.js";
import { filesOf } from "../../../homework/exercises/sheets.js";
import { checkWritable, OutputFile, saveFile } from "../../host/files.js";
import { otherWorkIn, prepareFolder } from "../../host/out-dir.js";
import { printError } from "../../host/terminal.js";

export interface SetOutputs {
  readonly out?: string;
  readonly moodle?: string;
}

export async function saveSet(plan: SetPlan, { out, moodle }: SetOutputs): Promise<void> {
  if (out === "" || out === "-") throw new InputError("--out needs the name of a folder");
  if (moodle === "") throw new InputError("--moodle needs the name of a file");
  const sheets = classSet(plan);
  if (out !== undefined) saveSheets(sheets, out, moodle);
  if (moodle === undefined) return;

  // The Markdown parser is large, and only this needs it.
  const { questionBank } = await import("../../../homework/exercises/moodle.js");
  const file = new OutputFile(moodle);
  for (const piece of questionBank(sheets)) file.write(piece);
  file.finish();
  const categories = counted(plan.kinds.length, "category", "categories");
  printError(`${printable(moodle)}: ${categories} of ${counted(plan.sheets, "question")}`);
}

function saveSheets(sheets: readonly Sheet[], folder: string, bank: string | undefined): void {
  const files = filesOf(sheets);
  const bankName =
    bank !== undefined && resolve(dirname(bank)) === resolve(folder) ? basename(bank) : undefined;
  if (bank !== undefined && (resolve(bank) === resolve(folder) || files.has(bankName ?? "")))
    throw new InputError(`--moodle names ${printable(bank)}, which --out also writes`);
  const other = otherWorkIn(folder, files).find((name) => name !== bankName);
  if (other !== undefined)
    throw new InputError(
      `refusing to write into ${printable(folder)}, which holds other work, such as ${quote(other)}; give --out a new or empty folder`,
    );
  // A bank that goes in the folder can be tried only once the folder is there.
  if (bankName !== undefined) prepareFolder(folder);
  if (bank !== undefined) checkWritable(bank);
  prepareFolder(folder);
  for (const [name, text] of files) saveFile(join(folder, name), text);
  printError(`${printable(folder)}: ${counted(sheets.length, "sheet")}, with key.md and key.csv`);
}
