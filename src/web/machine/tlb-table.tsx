import type { ComponentChildren } from "preact";
import { useContext, useLayoutEffect, useRef } from "preact/hooks";
import { counted, hex } from "../../base/numbers.js";
import { targetInBrief } from "../../explain/walk-words.js";
import { PLACES } from "../picture/places.js";
import { IsPresenting } from "../shell/use-clicker.js";
import { EntryFlags } from "../widgets/bits.js";
import type { Subject } from "../worker/detail.js";
import type { View } from "../worker/view.js";

/** Each TLB, and the walk cache and the caches if the machine has them. */
export function TlbTable({
  view: { caches, translation },
  onInspect,
}: {
  view: View;
  onInspect(subject: Subject): void;
}) {
  const { tlbs, tagged, walkCache, levels } = caches;
  const hasSeveral = tlbs.length + Number(Boolean(walkCache)) + levels.length > 1;
  const button = (
    text: string,
    subject: Omit<Extract<Subject, { kind: "entry" }>, "kind">,
    place?: string,
  ) => (
    <div class="cell" key={subject.title} data-place={place}>
      <button type="button" class="grow" onClick={() => onInspect({ kind: "entry", ...subject })}>
        <code>{`${text} ${targetInBrief(subject.value)}`}</code>
      </button>
      <EntryFlags entry={subject.value} />
    </div>
  );
  return (
    <>
      {tlbs.length === 0 && <p>This machine has no TLB, so every access walks the tables.</p>}
      {tlbs.map(({ title, rows, searched, ...shape }) => (
        <Sets
          key={title}
          {...shape}
          title={hasSeveral ? title : ""}
          isTlb
          remark="The low bits of a page's number choose its set."
          searched={translation.hasBegun ? searched : null}
          rows={rows.map((ways, set) =>
            ways.map(
              (cached, way) =>
                cached &&
                button(
                  `${tagged ? `${cached.asid}:` : ""}${hex(cached.page, 5)}`,
                  {
                    ...cached,
                    title: `${title} set ${set}, way ${way}: page ${hex(cached.page, 5)}`,
                  },
                  PLACES.tlbEntry(cached.page),
                ),
            ),
          )}
        />
      ))}
      {walkCache && (
        <Sets
          title="walk cache"
          sets={1}
          ways={walkCache.capacity}
          counts={walkCache.counts}
          remark="The latest is first."
          searched={null}
          rows={[
            walkCache.entries.map(({ name, value, level }) =>
              button(name, { title: `${name}, in the walk cache`, value, level }),
            ),
          ]}
        />
      )}
      {levels.map((cache) => (
        <Sets
          key={cache.title}
          {...cache}
          remark={`Lines of ${cache.line} bytes, by physical address, the latest first.`}
          searched={null}
          rows={cache.rows.map((lines) =>
            lines.map((line) =>
              line === null ? null : (
                <code class="cell" key={line}>
                  {hex(line)}
                </code>
              ),
            ),
          )}
        />
      ))}
    </>
  );
}

interface SetsProps {
  readonly title: string;
  readonly sets: number;
  readonly ways: number;
  readonly counts: string;
  readonly remark: string;
  readonly isTlb?: boolean;
  readonly searched: number | null;
  readonly rows: readonly (readonly ComponentChildren[])[];
}

function Sets({ title, sets, ways, counts, remark, isTlb, searched, rows }: SetsProps) {
  const list = useRef<HTMLOListElement>(null);
  const isPresenting = useContext(IsPresenting);
  // A projector may not have room for every set.
  useLayoutEffect(() => {
    if (isPresenting) list.current?.querySelector(".searched")?.scrollIntoView({ block: "nearest" });
  }, [searched, isPresenting]);
  return (
    <>
      {title && <h2>The {title}</h2>}
      <p class="more" data-place={isTlb ? PLACES.tlbCounts : undefined}>
        {counted(sets, "set")} of {counted(ways, "way")}, {counts}. {remark}
        {rows.length < sets &&
          ` The first ${counted(rows.length, "set")} ${rows.length === 1 ? "is" : "are"} shown.`}
      </p>
      <ol class="tlb" ref={list}>
        {rows.map((cells, set) => (
          <li
            key={set}
            class={`${set === searched ? "searched" : ""} ${cells.some(Boolean) ? "" : "unused"}`}
            data-place={isTlb ? PLACES.tlbSet(set) : undefined}
          >
            <b>set {set}</b>
            <div>
              {cells.map(
                (cell, way) =>
                  cell ?? (
                    <span class="cell free" key={way}>
                      empty
                    </span>
                  ),
              )}
            </div>
          </li>
        ))}
      </ol>
    </>
  );
}
