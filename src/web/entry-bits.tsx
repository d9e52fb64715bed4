import { grouped, hex } from "../base/numbers.js";
import type { ExplainedEntry } from "../explain/entry.js";

/** An entry's 32 bits, grouped by field. With `onFlip`, each is a button. */
export function EntryBits({
  entry: { fields, value },
  onFlip,
}: {
  entry: ExplainedEntry;
  onFlip?(bit: number): void;
}) {
  const bits = fields.flatMap(({ name, high, low }) =>
    Array.from({ length: high - low + 1 }, (_, index) => ({
      name,
      bit: high - index,
      startsField: index === 0,
    })),
  );
  // One flat list, so that a button keeps the focus when flipping it changes the fields.
  return (
    <div class="entry-bits">
      {bits.map(({ name, bit, startsField }) => {
        const isSet = ((value >>> bit) & 1) === 1;
        return (
          <div key={bit} class={startsField ? "starts-field" : ""}>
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
        {entry.fields.toReversed().map(({ name, title, value, explanation }) => (
          <tr key={name} class={value ? "" : "past"}>
            <th scope="row">{`${name} = ${value > 0xfff ? hex(value, 1) : grouped(value)}`}</th>
            <td class="nowrap">{title}</td>
            <td>{explanation}</td>
          </tr>
        ))}
      </tbody>
    </table>
  );
}
