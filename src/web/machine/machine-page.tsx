import { useState } from "preact/hooks";
import { LessonBar } from "../lessons/lesson-bar.js";
import { LESSONS, type Lesson, type LessonPlace } from "../lessons/lessons.js";
import type { Tour } from "../lessons/use-tour.js";
import type { Pointer } from "../picture/places.js";
import type { Opened } from "../work/opened.js";
import type { Workbench } from "../work/use-work.js";
import { Console } from "./console.js";
import { Controls } from "./controls.js";
import { Files } from "./files.js";
import { Hardware } from "./hardware.js";
import { PANELS, type Panel } from "./panels.js";
import { ProgramPane } from "./program-pane.js";
import { problemInSettings, SettingsForm } from "./settings-form.js";
import type { MachineInWorker } from "./use-machine.js";

interface Props {
  readonly workbench: Workbench;
  readonly opened: Opened;
  readonly machine: MachineInWorker;
  readonly tour: Tour | undefined;
  readonly isShown: boolean;
  onPlace(place: LessonPlace): void;
  onLesson(lesson: Lesson): void;
}

export function MachinePage({ workbench, opened, machine, tour, isShown, onPlace, onLesson }: Props) {
  const { send, loaded, view } = machine;
  const { work } = opened;
  const [panel, setPanel] = useState<Panel>("Memory");
  const [pointers, setPointers] = useState<readonly Pointer[]>([]);
  return (
    <>
      <Controls machine={machine} isShown={isShown} hasClicker={!tour} />
      <div class="machine">
        <div class="column code">
          {tour && (
            <LessonBar
              key={tour.lesson.title}
              {...{ tour, work, machine, isShown, onPlace, onLesson }}
              onPanel={setPanel}
              onPointers={setPointers}
              onLeave={workbench.leaveLesson}
              onRestore={() => workbench.openLesson(tour.lesson)}
            />
          )}
          <ProgramPane {...{ workbench, opened, loaded, send }} line={view?.line ?? null} />
          <Console machine={machine} name={work.name} />
        </div>
        <Hardware
          name={work.name}
          machine={machine}
          panels={PANELS}
          panel={panel}
          pointers={tour ? pointers : []}
          onPanel={setPanel}
          welcome={!tour && <Welcome onLesson={onLesson} />}
        >
          {panel === "Files" && <Files {...{ workbench, work, view, send }} />}
          {panel === "Settings" && (
            <SettingsForm
              work={work}
              header={loaded?.header ?? {}}
              problem={problemInSettings(loaded)}
              onChange={workbench.change}
            />
          )}
        </Hardware>
      </div>
    </>
  );
}

function Welcome({ onLesson }: Pick<Props, "onLesson">) {
  return (
    <div class="welcome">
      <p>
        This is a small computer with real page tables. The process below has been promised its pages, and
        gets a frame for each only when it touches that page and faults.
      </p>
      <p class="row">
        <button type="button" class="primary" onClick={() => onLesson(LESSONS[0] as Lesson)}>
          Start lesson 1: a first fault
        </button>
        <span>
          Or press <b>Play</b> to watch this program, or <b>Fault</b> to jump to its next page fault.
        </span>
      </p>
    </div>
  );
}
