import { useContext, useLayoutEffect, useRef } from "preact/hooks";
import { counted, grouped } from "../../base/numbers.js";
import type { StoryLine } from "../../explain/narrator.js";
import { whoInWords } from "../../explain/sentences.js";
import { IsPresenting } from "../shell/use-clicker.js";
import type { View } from "../worker/view.js";

/** The same sentences as on the command line. The box is always tall enough for the whole of the latest story. */
export function Stories({ view: { stories, activity, cycle, busy, playing } }: { view: View }) {
  const box = useRef<HTMLDivElement>(null);
  const isPresenting = useContext(IsPresenting);
  const { shown, earlierFaults, instructionsSince } = isPresenting ? latestOnly(stories) : stories;
  const lastLine = shown.at(-1)?.at(-1);
  const isOnItsWay = busy && playing === 0;
  const isEmpty = shown.length === 0;
  // The first instruction after a fault is the one that faulted. From the second on, the story is not about the present.
  const isOver = instructionsSince > 1;

  // Within a run it only grows, so that the picture below does not jump at every fault.
  useLayoutEffect(() => {
    box.current?.style.removeProperty("height");
  }, [isEmpty, isPresenting]);
  useLayoutEffect(() => {
    if (!box.current) return;
    const { clientHeight, style } = box.current;
    const parts = [...box.current.querySelectorAll(".earlier, .latest")];
    const needed = Math.ceil(parts.reduce((sum, part) => sum + part.getBoundingClientRect().height, 0));
    if (needed > clientHeight && !isOnItsWay) style.height = `${needed}px`;
    box.current.scrollTo(0, box.current.scrollHeight);
  }, [JSON.stringify(lastLine), isOver, isPresenting, isOnItsWay]);

  // The newest lines stay lit for as long as the machine is still at them.
  const lastCycle = lastLine?.cycle ?? 0;
  const isFresh = lastCycle >= cycle - activity.spent || activity.name === "idle";
  const latestClass = isOver ? "latest over" : "latest";
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: it scrolls, so the keyboard has to reach it
    <div class="story" ref={box} role="log" aria-live="off" aria-label="What the kernel did" tabIndex={0}>
      {earlierFaults > 0 && (
        <p class="past earlier">
          {`… and ${counted(earlierFaults, "more fault")} before ${shown.length === 1 ? "this" : "these"}`}
        </p>
      )}
      {shown.map((story, number) => (
        <div key={number} class={number < shown.length - 1 ? "past" : latestClass}>
          {isOver && number === shown.length - 1 && (
            <i class="age">{`${counted(instructionsSince, "instruction")} ago`}</i>
          )}
          {story.map((line, index) => (
            <Line key={index} line={line} isLit={isFresh && line.cycle === lastCycle} />
          ))}
        </div>
      ))}
      {isEmpty && <p class="more">Each fault is told here, step by step, up to the restart.</p>}
    </div>
  );
}

/** The faults that it leaves out are counted with the earlier ones. */
function latestOnly(stories: View["stories"]): View["stories"] {
  const { shown, earlierFaults } = stories;
  const leftOut = shown.slice(0, -1).filter(([heading]) => heading?.type === "fault");
  return { ...stories, shown: shown.slice(-1), earlierFaults: earlierFaults + leftOut.length };
}

function Line({ line, isLit }: { line: StoryLine; isLit: boolean }) {
  const { heading, cycle, label, text } = line;
  return (
    <p class={`${heading ? "heading" : "step"}${isLit ? " lit" : ""}`}>
      {heading && <span class="when">{`cycle ${grouped(cycle)}  ${whoInWords(line)}  `}</span>}
      {label && (
        <b class={/^(fault|SIG|finding)/.test(label) ? "bad" : ""}>{heading ? `${label}: ` : label}</b>
      )}
      <span>{text}</span>
    </p>
  );
}
