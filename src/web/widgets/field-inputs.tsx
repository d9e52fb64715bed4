import { BASE_NAMES, BASES } from "../../base/numbers.js";
import { TLB_POLICIES } from "../../hardware/mmu/tlb.js";
import { COLUMNS_IN_WORDS, FORMAT_NAMES, FORMATS } from "../../traces/reading/choices.js";
import { type Fields, LABELS } from "./fields.js";

export function FieldInputs({ fields, onChange }: { fields: Fields; onChange(fields: Fields): void }) {
  const setter =
    (key: keyof Fields) =>
    ({ currentTarget }: { currentTarget: { value: string } }) =>
      onChange({ ...fields, [key]: currentTarget.value });
  const text = (key: keyof Fields, example: string, title: string) => (
    <label title={title}>
      {LABELS[key]}
      <input
        value={fields[key]}
        placeholder={key === "match" ? example : `such as ${example}`}
        spellcheck={false}
        onInput={setter(key)}
      />
    </label>
  );
  return (
    <div class="reading">
      <label>
        {LABELS.format}
        <select value={fields.format} onChange={setter("format")}>
          <option value="">detect it</option>
          {FORMATS.map((format) => (
            <option key={format} value={format} title={FORMAT_NAMES[format]}>
              {format}
            </option>
          ))}
        </select>
      </label>
      <label>
        {LABELS.base}
        <select value={fields.base} onChange={setter("base")}>
          <option value="">detect it</option>
          {BASES.map((base) => (
            <option key={base} value={base}>{`${base}, ${BASE_NAMES[base]}`}</option>
          ))}
        </select>
      </label>
      {text("columns", "pid,page", COLUMNS_IN_WORDS)}
      {text("pageSize", "4K", "The numbers are addresses, in pages of this many bytes")}
      {text(
        "match",
        "(?<page>\\d+)",
        "Each match is a reference, with groups named page or address, access and pid",
      )}
      {text("skip", "2", "How many lines to pass over at the start")}
      {text("start", "1,2w,3", "The pages that are already in memory, oldest first")}
      {text("startAccessed", "1,0,1", "The A bits of those pages")}
      {text("tlb", "1x16", "A TLB in front of the policy: its sets, and the ways in each")}
      <label>
        {LABELS.tlbPolicy}
        <select
          value={fields.tlbPolicy || "lru"}
          disabled={!fields.tlb.trim()}
          onChange={setter("tlbPolicy")}
        >
          {TLB_POLICIES.map((policy) => (
            <option key={policy}>{policy}</option>
          ))}
        </select>
      </label>
    </div>
  );
}
