/** The command line's narration, with the pieces of each fault put together. */
import { joinsPrevious, Narrator, type StoryLine } from "../../explain/narrator.js";
import { StoryFilter, WATCH_FAULTS } from "../../explain/watch.js";
import type { MachineEvent } from "../../kernel/records/events.js";
import type { Debugger } from "../../system/rewind/debugger.js";
import { withSettingsNames } from "./page-words.js";

const EVENTS_RECALLED = 300;
const STORIES_SHOWN = 6;

/** A heading, and then its steps. */
export type Story = StoryLine[];

export interface Stories {
  /** The one that was last added to comes last. */
  readonly shown: Story[];
  /** How many faults came before those. */
  readonly earlierFaults: number;
  /** How many instructions have retired since the last line of them. */
  readonly instructionsSince: number;
}

export function storiesOf(
  { journal, history, system }: Debugger,
  comingFault: MachineEvent | undefined,
): Stories {
  const narrator = new Narrator(system.mode);
  const filter = new StoryFilter(WATCH_FAULTS);
  const recalled = journal.since(journal.count - EVENTS_RECALLED);
  const past = recalled.filter(({ cycle }) => cycle <= system.cycle);
  const stories: Story[] = [];
  let instructionsSince = 0;
  for (const event of comingFault ? [...past, comingFault] : past) {
    // The lab shows a finding by itself, above the story.
    if (!filter.passes(event) || event.type === "finding") continue;
    for (const told of narrator.tell(event)) {
      const line = told.type === "warning" ? { ...told, text: withSettingsNames(told.text) } : told;
      if (line.heading) stories.push(takeInterrupted(stories, line) ?? [line]);
      else addStep(stories.at(-1) ?? [], line);
      instructionsSince = journal.instructionsSince(event);
    }
  }
  const shown = stories.slice(-STORIES_SHOWN);
  // The kernel acts at once, so it may have counted faults whose cycles are still to come.
  const laterFaults = recalled.filter(({ type, cycle }) => type === "fault" && cycle > system.cycle).length;
  const faultsSoFar = history.faults - laterFaults + (comingFault ? 1 : 0);
  const shownFaults = shown.filter(([heading]) => heading?.type === "fault").length;
  return { shown, earlierFaults: faultsSoFar - shownFaults, instructionsSince };
}

/** If the heading only says that a process is back in its fault, this removes that fault's story and returns it. */
function takeInterrupted(stories: Story[], heading: StoryLine): Story | undefined {
  if (heading.type === "fault" || heading.label !== "") return undefined;
  const { pid, tid } = heading;
  const index = stories.findLastIndex(
    ([first]) => first?.type === "fault" && first.pid === pid && first.tid === tid,
  );
  return index < 0 ? undefined : stories.splice(index, 1)[0];
}

function addStep(story: Story, line: StoryLine): void {
  const previous = story.at(-1);
  if (previous && joinsPrevious(previous, line))
    story[story.length - 1] = { ...previous, text: `${previous.text}, ${line.text}` };
  else story.push(line);
}
