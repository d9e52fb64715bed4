import type { ComponentChildren } from "preact";
import { hex } from "../../base/numbers.js";
import { pageOf } from "../../base/page.js";
import { targetInBrief } from "../../explain/walk-words.js";
import { PLACES } from "../picture/places.js";
import { EntryFlags } from "../widgets/bits.js";
import type { Row, Translation } from "../worker/translation.js";
import { tlbTitle } from "./translation-boxes.js";

/** The drawing's boxes, one under another, for a screen that is too narrow for the drawing. */
export function TranslationList({ translation }: { translation: Translation }) {
  const { action, virtual, fields, offsetBits, tlb, secondLevel, root, upper, lower, isWalking } =
    translation;
  if (!translation.hasBegun) return <p class="translation-list more">No address is being translated.</p>;
  const parts = fields.map(
    ({ name, bits, low }) => `${name || "page"} ${Math.floor(virtual / 2 ** low) % 2 ** bits}`,
  );
  const [rootTitle = "", ...rootLines] = root;
  const hit = tlb?.ways.find(([way]) => way === tlb.matching)?.[1];
  const tables = [...upper, lower].filter(({ rows }) => rows.length > 0);
  return (
    <ol class="translation-list" aria-label="The translation, step by step">
      <Stop title={`${translation.isOver ? "the previous access: " : ""}${action} ${hex(virtual)}`}>
        <code>{[...parts, `offset ${hex(virtual % 2 ** offsetBits, 3)}`].join(", ")}</code>
      </Stop>
      {tlb && (
        <Stop title={tlbTitle(tlb)}>
          {tlb.hit && hit && (
            <p>
              <code>{`${hex(hit.page, 5)} ${targetInBrief(hit.value)}`}</code>
              <EntryFlags entry={hit.value} />
            </p>
          )}
        </Stop>
      )}
      {secondLevel === "miss" && <Stop title="TLB 2: miss" />}
      {isWalking && <Stop title={`${rootTitle} ${rootLines.join(" ")}`} />}
      {tables.map(({ title, rows }) => (
        <Stop key={title} title={title}>
          {rows.map((row) => row.isRead && <Entry key={row.name} row={row} />)}
        </Stop>
      ))}
      {translation.caches.map(({ text, isAsked }) => isAsked && <Stop key={text} title={text} />)}
      <Outcome translation={translation} />
    </ol>
  );
}

function Stop({ title, children }: { title: string; children?: ComponentChildren }) {
  return (
    <li>
      <b>{title}</b>
      {children}
    </li>
  );
}

function Entry({ row: { name, kind, value } }: { row: Row }) {
  if (kind === "anchor") return <code>{`${name} → ${hex(value.value)}`}</code>;
  return (
    <p data-place={PLACES.entryRead}>
      <code>{`${name} ${targetInBrief(value)}`}</code>
      <EntryFlags entry={value} />
    </p>
  );
}

function Outcome({ translation: { physical, errorCode, wasPresent, words } }: { translation: Translation }) {
  if (errorCode !== null) {
    return (
      <li class="bad">
        <b>PAGE FAULT</b>
        <code>{`${words.faultCode} ${errorCode}: ${wasPresent ? "protection" : "not present"}`}</code>
      </li>
    );
  }
  if (physical === null) return null;
  return (
    <Stop title="memory">
      <code>{`frame ${pageOf(physical)}, at ${hex(physical)}`}</code>
    </Stop>
  );
}
