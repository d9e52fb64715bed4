import { useLayoutEffect, useRef } from "preact/hooks";
import { grouped } from "../../base/numbers.js";
import type { View } from "../worker/view.js";

/** What this cycle is spent on, and the same sentences as on the command line. */
export function Story({ view }: { view: View }) {
  const { story, activity, cycle } = view;
  const box = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => box.current?.scrollTo(0, box.current.scrollHeight), [JSON.stringify(story.at(-1))]);
  const lastCycle = story.at(-1)?.cycle ?? 0;
  // The newest lines stay lit for as long as the machine is still at them.
  const isFresh = lastCycle >= cycle - activity.spent || activity.name === "idle";
  const lastHeading = story.findLastIndex(({ heading }) => heading);
  return (
    <>
      <p class="now" aria-live={view.busy ? "off" : "polite"}>
        <Now view={view} />
      </p>
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: it scrolls, so the keyboard has to reach it */}
      <div class="story" ref={box} role="log" aria-live="off" aria-label="What the kernel did" tabIndex={0}>
        {story.map((line, index) => (
          <p
            key={index}
            class={[
              line.heading && "heading",
              index < lastHeading && "past",
              isFresh && line.cycle === lastCycle && "lit",
            ]
              .filter(Boolean)
              .join(" ")}
          >
            {line.heading && <span class="when">{`cycle ${grouped(line.cycle)}  pid ${line.pid}  `}</span>}
            {line.label && (
              <b class={/^(fault|SIG)/.test(line.label) ? "bad" : ""}>
                {line.heading ? `${line.label}: ` : line.label}
              </b>
            )}
            <span>{line.text}</span>
          </p>
        ))}
        {story.length === 0 && <p class="past">Each fault is told here, step by step, up to the restart.</p>}
      </div>
    </>
  );
}

function Now({ view: { cycle, finished, stoppedAt, activity, statistics } }: { view: View }) {
  if (cycle === 0) {
    return (
      <>
        Press <b>Play</b> to watch it run, or <b>Fault</b> to jump to the next page fault and <b>Step</b> to
        go through it.
      </>
    );
  }
  if (finished)
    return <>The run is over, with exit status {statistics.exitStatus}. Drag the timeline to go back.</>;
  if (stoppedAt)
    return <b>{stoppedAt === "input" ? "The program is waiting for input." : "Stopped at a breakpoint."}</b>;
  return (
    <>
      <b class="chip">
        {activity.title} {grouped(activity.spent)}/{grouped(activity.cycles)}
      </b>{" "}
      {activity.words}
    </>
  );
}
