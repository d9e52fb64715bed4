/** The form's side of `replay`'s --format, --columns, --base and --page-size. */
import { BASE_NAMES, BASES } from "../../base/numbers.js";
import { FORMAT_NAMES, FORMATS } from "../../traces/reading/choices.js";
import type { Question } from "./lab-worker.js";

type Reading = Question["reading"];

export const DETECT_ALL: Reading = { format: "", columns: "", base: "", pageSize: "" };

const LABELS: Readonly<Record<string, string>> = {
  format: "Format",
  columns: "Columns",
  base: "Base",
  "page-size": "Page size",
};

/** The reader's messages name flags, and the page has fields. What is in quotes is the user's own text. */
export function inFormsWords(message: string): string {
  return message.replace(
    /'[^']*'|--(format|columns|base|page-size)/g,
    (text, flag = "") => LABELS[flag] ?? text,
  );
}

export function ReadingFields({ reading, onChange }: { reading: Reading; onChange(reading: Reading): void }) {
  const setter =
    (key: keyof Reading) =>
    ({ currentTarget }: { currentTarget: { value: string } }) =>
      onChange({ ...reading, [key]: currentTarget.value });
  return (
    <div class="reading">
      <label>
        Format
        <select value={reading.format} onChange={setter("format")}>
          <option value="">detect it</option>
          {FORMATS.map((format) => (
            <option key={format} value={format} title={FORMAT_NAMES[format]}>
              {format}
            </option>
          ))}
        </select>
      </label>
      <label>
        Base
        <select value={reading.base} onChange={setter("base")}>
          <option value="">detect it</option>
          {BASES.map((base) => (
            <option key={base} value={base}>{`${base}, ${BASE_NAMES[base]}`}</option>
          ))}
        </select>
      </label>
      <label title="page, address, access, pid, or - to skip one">
        Columns
        <input value={reading.columns} placeholder="such as pid,page" onInput={setter("columns")} />
      </label>
      <label title="The numbers are addresses, in pages of this many bytes">
        Page size
        <input value={reading.pageSize} placeholder="such as 4K" onInput={setter("pageSize")} />
      </label>
    </div>
  );
}
