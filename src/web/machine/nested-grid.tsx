import { hex } from "../../base/numbers.js";
import { SAVED_BY_WALK_CACHE } from "../../explain/nested-grid.js";
import type { Translation } from "../worker/translation.js";
import type { Inspect } from "./translation-boxes.js";

type Nested = NonNullable<Translation["nested"]>;

/** A guest's walk: its levels down the side, the host's along the top, and each read numbered as it is made. */
export function NestedGrid({ nested, onInspect }: { nested: Nested; onInspect: Inspect }) {
  const { caption, headings, rows } = nested;
  return (
    <table class="nested">
      <caption>{caption}</caption>
      <thead>
        <tr>
          {headings.map((heading) => (
            <th key={heading} scope="col">
              {heading}
            </th>
          ))}
        </tr>
      </thead>
      <tbody>
        {rows.map(({ title, isSaved, guestAddress, cells }) => (
          <tr key={title}>
            <th scope="row">{title}</th>
            <td>{guestAddress !== undefined && <code>{hex(guestAddress)}</code>}</td>
            {isSaved ? (
              <td colSpan={cells.length} class="more">
                {SAVED_BY_WALK_CACHE}
              </td>
            ) : (
              cells.map((cell, column) => <Read key={column} cell={cell} onInspect={onInspect} />)
            )}
          </tr>
        ))}
      </tbody>
    </table>
  );
}

function Read({ cell, onInspect }: { cell: Nested["rows"][number]["cells"][number]; onInspect: Inspect }) {
  if (!cell) return <td class="unread" />;
  const { order, name, owner, value, level, isInHand } = cell;
  const title = `Read ${order}: the ${owner}'s ${name}`;
  return (
    <td class={isInHand ? `${owner} lit` : owner}>
      <button type="button" onClick={() => onInspect({ kind: "entry", title, value, level })}>
        <b>{order}</b> <code>{name}</code>
      </button>
    </td>
  );
}
