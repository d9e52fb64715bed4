import { useRef } from "preact/hooks";
import { InputError } from "../../base/input-error.js";
import { hex } from "../../base/numbers.js";
import { parseEntry } from "../../explain/entries/input.js";
import type { AccessOutcome } from "../../explain/entries/layout.js";
import { ARCHES, type Arch, LAYOUTS, likelierThan } from "../../explain/entries/layouts.js";
import { EntryBits, EntryFields } from "../widgets/entry-bits.js";
import type { EntryForm } from "./entry-form.js";

/** Gives the entry's value, or else what is wrong with the text. */
function read({ text, arch }: EntryForm): bigint | string {
  try {
    return parseEntry(text, LAYOUTS[arch]);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return error.message + (error.message.includes("32 bits") ? "; choose a layout of 64" : "");
  }
}

/** A tick is only for an access that is sure to pass. */
function signOf({ isAllowed, goesOn }: AccessOutcome): string {
  if (!isAllowed) return "✗";
  return goesOn ? "?" : "✓";
}

export function PteInspector({ form, onChange }: { form: EntryForm; onChange(form: EntryForm): void }) {
  const { text, arch, isDirectory, writeProtect } = form;
  const change = (changes: Partial<EntryForm>): void => onChange({ ...form, ...changes });
  const reading = read(form);
  const mistake = typeof reading === "string" ? reading : "";
  // While the text is not a number, the last good value stays on show.
  const lastGood = useRef(0n);
  if (typeof reading === "bigint") lastGood.current = reading;
  const value = lastGood.current;
  const layout = LAYOUTS[arch];
  const shown = BigInt.asUintN(layout.bits, value);
  const entry = layout.explain(shown, isDirectory ? "pde" : "pte", writeProtect);
  const likelier =
    arch === "ia32" && !mistake ? likelierThan(arch, value).map((each) => LAYOUTS[each].title) : [];

  return (
    <div class="inspector">
      <section class="card" aria-label="The entry">
        <p class="row">
          <label>
            Entry{" "}
            <input
              value={text}
              aria-invalid={mistake !== ""}
              onInput={({ currentTarget }) => change({ text: currentTarget.value })}
            />
          </label>
          <label>
            Layout{" "}
            <select
              value={arch}
              onChange={({ currentTarget }) => change({ arch: currentTarget.value as Arch })}
            >
              {ARCHES.map((each) => (
                <option key={each} value={each}>
                  {LAYOUTS[each].title}
                </option>
              ))}
            </select>
          </label>
          <label>
            <input
              type="checkbox"
              checked={isDirectory}
              disabled={arch === "pagemap"}
              onChange={() => change({ isDirectory: !isDirectory })}
            />{" "}
            in the directory
          </label>
          <label>
            <input
              type="checkbox"
              checked={writeProtect}
              disabled={!("pwt" in layout.flags)}
              onChange={() => change({ writeProtect: !writeProtect })}
            />{" "}
            CR0.WP
          </label>
          <span class="more">Type it in hex, binary or decimal, or click its bits.</span>
        </p>
        <EntryBits
          entry={entry}
          onFlip={(bit) => change({ text: hex(shown ^ (1n << BigInt(bit)), layout.bits / 4) })}
        />
        <p aria-live="polite" class={mistake ? "bad" : ""}>
          <b>{mistake || `${hex(shown, layout.bits / 4)}: ${entry.summary}`}</b>
          {likelier.length > 0 && ` That is odd for IA32, and ordinary for ${likelier.join(" or ")}.`}
        </p>
      </section>
      <section class="card" aria-label="Accesses" hidden={entry.accesses.length === 0 || mistake !== ""}>
        <h2>What an access would do</h2>
        <table>
          <tbody>
            {entry.accesses.map((outcome) => (
              <tr key={outcome.mode + outcome.access}>
                <th scope="row">{`${outcome.mode} ${outcome.access}`}</th>
                <td class={outcome.isAllowed ? "" : "bad"}>{`${signOf(outcome)} ${outcome.explanation}`}</td>
              </tr>
            ))}
          </tbody>
        </table>
      </section>
      <section class="card" aria-label="Fields">
        <h2>What each field means</h2>
        <EntryFields entry={entry} />
      </section>
    </div>
  );
}
