import type { Memory } from "../worker/memory.js";

/** The picture's signs. The rarer ones are listed only while they are in it. */
export function Legend({ memory: { frames, firstTableFrame } }: { memory: Memory }) {
  return (
    <ul class="legend" aria-label="Legend">
      <li>
        <Cell style="set" text="1" />
        <Cell style="" text="0" /> bits: Present, Writable, User, Accessed, Dirty
      </li>
      <li>
        <span class="sample" /> writable
      </li>
      <li>
        <span class="sample read-only" /> read-only
      </li>
      <li>
        <span class="sample promise" /> promised: no frame yet
      </li>
      <li>page tables are in frames {firstTableFrame} and up</li>
      {frames.some(({ notedBits }) => notedBits.length > 0) && (
        <li>
          <Cell style="noted" text="1" /> only in the kernel's record of the frame
        </li>
      )}
    </ul>
  );
}

function Cell({ style, text }: { style: string; text: string }) {
  return (
    <span class="flags">
      <i class={style}>{text}</i>
    </span>
  );
}
