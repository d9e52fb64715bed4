import { counted, hex, percent } from "../../base/numbers.js";
import { entryInBrief } from "../../explain/walk-words.js";
import type { Subject } from "../worker/detail.js";
import type { View } from "../worker/view.js";

export function TlbTable({
  view: { tlb, statistics, translation },
  onInspect,
}: {
  view: View;
  onInspect(subject: Subject): void;
}) {
  if (tlb.ways === 0) return <p>This machine has no TLB, so every access walks the tables.</p>;
  const { hits, misses, lookups } = statistics.tlb;
  const shown = tlb.rows.flat().length;
  return (
    <>
      <p class="more">
        {counted(tlb.sets, "set")} of {counted(tlb.ways, "way")}: {percent(hits, lookups)} hits,{" "}
        {counted(misses, "miss", "misses")}. The low bits of a page's number choose its set.
        {shown < tlb.sets * tlb.ways && ` The first ${shown} entries are shown.`}
      </p>
      <ol class="tlb">
        {tlb.rows.map((ways, set) => (
          <li key={set} class={translation.hasBegun && set === translation.tlb?.set ? "searched" : ""}>
            <b>set {set}</b>
            <div style={{ "--ways": Math.min(4, tlb.ways) }}>
              {ways.map((cached, way) =>
                cached ? (
                  <button
                    type="button"
                    class="cell"
                    key={way}
                    onClick={() =>
                      onInspect({
                        kind: "entry",
                        title: `TLB set ${set}, way ${way}: page ${hex(cached.page, 5)}`,
                        value: cached.entry,
                        level: "pte",
                      })
                    }
                  >
                    <code>{`${tlb.tagged ? `${cached.asid}:` : ""}${hex(cached.page, 5)} ${entryInBrief(cached.entry)}`}</code>
                  </button>
                ) : (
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
