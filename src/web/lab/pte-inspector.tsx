import { useState } from "preact/hooks";
import { InputError } from "../../base/input-error.js";
import { hex } from "../../base/numbers.js";
import { parseEntry } from "../../explain/entries/input.js";
import { ARCHES, type Arch, LAYOUTS, likelierThan } from "../../explain/entries/layouts.js";
import { EntryBits, EntryFields } from "../entry-bits.js";

export function PteInspector() {
  // While the text is not a number, the last good value stays on show.
  const [{ text, value, mistake }, setState] = useState({ text: "0x00003225", value: 0x3225n, mistake: "" });
  const [arch, setArch] = useState<Arch>("ia32");
  const [isDirectory, setDirectory] = useState(false);
  const [writeProtect, setWriteProtect] = useState(true);
  const layout = LAYOUTS[arch];
  const shown = BigInt.asUintN(layout.bits, value);
  const entry = layout.explain(shown, isDirectory ? "pde" : "pte", writeProtect);
  const likelier =
    arch === "ia32" && !mistake ? likelierThan(arch, value).map((each) => LAYOUTS[each].title) : [];

  function type(typed: string, chosen = arch): void {
    setArch(chosen);
    try {
      setState({ text: typed, value: parseEntry(typed, LAYOUTS[chosen]), mistake: "" });
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      const advice = error.message.includes("32 bits") ? "; choose a layout of 64" : "";
      setState({ text: typed, value, mistake: error.message + advice });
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
            Layout{" "}
            <select value={arch} onChange={({ currentTarget }) => type(text, currentTarget.value as Arch)}>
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
              onChange={() => setDirectory(!isDirectory)}
            />{" "}
            in the directory
          </label>
          <label>
            <input
              type="checkbox"
              checked={writeProtect}
              disabled={!("pwt" in layout.flags)}
              onChange={() => setWriteProtect(!writeProtect)}
            />{" "}
            CR0.WP
          </label>
          <span class="more">Type it in hex, binary or decimal, or click its bits.</span>
        </p>
        <EntryBits entry={entry} onFlip={(bit) => type(hex(shown ^ (1n << BigInt(bit)), layout.bits / 4))} />
        <p aria-live="polite" class={mistake ? "bad" : ""}>
          <b>{mistake || `${hex(shown, layout.bits / 4)}: ${entry.summary}`}</b>
          {likelier.length > 0 && ` That is odd for IA32, and ordinary for ${likelier.join(" or ")}.`}
        </p>
      </section>
      <section class="card" aria-label="Accesses" hidden={entry.accesses.length === 0}>
        <h2>What an access would do</h2>
        <table>
          <tbody>
            {entry.accesses.map(({ mode, access, isAllowed, explanation }) => (
              <tr key={mode + access}>
                <th scope="row">{`${mode} ${access}`}</th>
                <td class={isAllowed ? "" : "bad"}>{`${isAllowed ? "✓" : "✗"} ${explanation}`}</td>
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
