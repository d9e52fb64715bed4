import { useState } from "preact/hooks";
import { InputError } from "../../base/input-error.js";
import { hex } from "../../base/numbers.js";
import { explainEntry } from "../../explain/entry.js";
import { parseEntry } from "../../explain/entry-input.js";
import { EntryBits, EntryFields } from "../entry-bits.js";

export function PteInspector() {
  // While the text is not a number, the last good value stays on show.
  const [{ text, value, mistake }, setState] = useState({ text: "0x00003225", value: 0x3225, mistake: "" });
  const [isDirectory, setDirectory] = useState(false);
  const [writeProtect, setWriteProtect] = useState(true);
  const entry = explainEntry(value, isDirectory ? "pde" : "pte", writeProtect);

  function type(typed: string): void {
    try {
      setState({ text: typed, value: parseEntry(typed), mistake: "" });
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      setState({ text: typed, value, mistake: error.message });
    }
  }

  return (
    <div class="inspector">
      <section class="card" aria-label="The entry">
        <p class="row">
          <label>
            Entry{" "}
            <input
              value={text}
              aria-invalid={mistake !== ""}
              onInput={({ currentTarget }) => type(currentTarget.value)}
            />
          </label>
          <label>
            <input type="checkbox" checked={isDirectory} onChange={() => setDirectory(!isDirectory)} /> in the
            directory
          </label>
          <label>
            <input type="checkbox" checked={writeProtect} onChange={() => setWriteProtect(!writeProtect)} />{" "}
            CR0.WP
          </label>
          <span class="more">Type it in hex, binary or decimal, or click its bits.</span>
        </p>
        <EntryBits entry={entry} onFlip={(bit) => type(hex(value ^ (1 << bit)))} />
        <p aria-live="polite" class={mistake ? "bad" : ""}>
          <b>{mistake || `${hex(value)}: ${entry.summary}`}</b>
        </p>
      </section>
      <section class="card" aria-label="Accesses">
        <h2>What an access would do</h2>
        <table>
          <tbody>
            {entry.accesses.map(({ mode, access, errorCode, explanation }) => (
              <tr key={mode + access}>
                <th scope="row">{`${mode} ${access}`}</th>
                <td
                  class={errorCode === null ? "" : "bad"}
                >{`${errorCode === null ? "✓" : "✗"} ${explanation}`}</td>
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
