import { settingOf } from "../../explain/bit-fields.js";
import type { ExplainedEntry } from "../../explain/entries/layout.js";

/** An entry's bits, grouped by field. With `onFlip`, each is a button. */
export function EntryBits({
  entry: { fields },
  onFlip,
}: {
  entry: ExplainedEntry;
  onFlip?(bit: number): void;
}) {
  const bits = fields.flatMap(({ name, title, high, low, value }) =>
    Array.from({ length: high - low + 1 }, (_, index) => ({
      name,
      title,
      bit: high - index,
      startsField: index === 0,
      isSet: ((value >> BigInt(high - index - low)) & 1n) === 1n,
    })),
  );
  // One flat list, so that a button keeps the focus when flipping it changes the fields.
  return (
    <div class="entry-bits">
      {bits.map(({ name, title, bit, startsField, isSet }) => {
        return (
          <div key={bit} title={title} class={startsField ? "starts-field" : ""}>
            <b>{startsField ? name : ""}</b>
            {onFlip ? (
              <button
                type="button"
                aria-pressed={isSet}
                aria-label={`bit ${bit}, ${name}: ${Number(isSet)}`}
                onClick={() => onFlip(bit)}
              >
                {Number(isSet)}
              </button>
            ) : (
              <code class={isSet ? "set" : ""}>{Number(isSet)}</code>
            )}
            <small>{bit}</small>
          </div>
        );
      })}
    </div>
  );
}

export function EntryFields({ entry }: { entry: ExplainedEntry }) {
  return (
    <table aria-label="What each field means">
      <tbody>
        {entry.fields.toReversed().map((field) => (
          <tr key={field.low} class={field.value ? "" : "past"}>
            <th scope="row">{settingOf(field)}</th>
            <td class="nowrap">{field.title}</td>
            <td>{field.explanation}</td>
          </tr>
        ))}
      </tbody>
    </table>
  );
}
