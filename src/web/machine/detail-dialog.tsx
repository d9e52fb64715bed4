import { useEffect, useRef } from "preact/hooks";
import { hex } from "../../base/numbers.js";
import { layoutOf } from "../../explain/entries/layouts.js";
import { wholeValue } from "../../explain/shown-entry.js";
import { EntryBits, EntryFields } from "../widgets/entry-bits.js";
import type { Detail } from "../worker/detail.js";

const BYTES_PER_ROW = 16;

export function DetailDialog({
  detail: { title, entry, contents },
  onClose,
}: {
  detail: Detail;
  onClose(): void;
}) {
  const dialog = useRef<HTMLDialogElement>(null);
  useEffect(() => dialog.current?.showModal(), []);
  const explained =
    entry && layoutOf(entry.value).explain(BigInt(wholeValue(entry.value)), entry.level, true);
  return (
    <dialog ref={dialog} aria-labelledby="detail-title" onClose={onClose}>
      <form method="dialog" class="row">
        <h2 id="detail-title" class="grow">
          {title}
        </h2>
        <button type="submit">Close</button>
      </form>
      {explained && (
        <>
          <p>
            <code>{hex(wholeValue(entry.value))}</code>: {explained.summary}
          </p>
          <EntryBits entry={explained} />
          <EntryFields entry={explained} />
        </>
      )}
      {contents && (
        <>
          <h3>{contents.caption}</h3>
          {/* biome-ignore lint/a11y/noNoninteractiveTabindex: it scrolls, so the keyboard has to reach it */}
          <pre tabIndex={0}>{dump(contents.bytes, contents.base)}</pre>
        </>
      )}
    </dialog>
  );
}

/** As `hexdump` does, it shows a run of equal rows as one. */
function dump(bytes: Uint8Array, base: number): string {
  const lines: string[] = [];
  let previous = "";
  for (let offset = 0; offset < bytes.length; offset += BYTES_PER_ROW) {
    const row = [...bytes.subarray(offset, offset + BYTES_PER_ROW)];
    const digits = row.map((byte) => hex(byte, 2).slice(2)).join(" ");
    const text = row.map((byte) => (byte >= 32 && byte < 127 ? String.fromCharCode(byte) : "·")).join("");
    if (digits !== previous) lines.push(`${hex(base + offset)}  ${digits}  ${text}`);
    else if (lines.at(-1) !== "… the same") lines.push("… the same");
    previous = digits;
  }
  return lines.join("\n");
}
