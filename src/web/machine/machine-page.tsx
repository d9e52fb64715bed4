import { useEffect, useState } from "preact/hooks";
import { LessonBar } from "../lessons/lesson-bar.js";
import type { Lesson } from "../lessons/lessons.js";
import { Picture } from "../picture/picture.js";
import { Tabs } from "../tabs.js";
import type { Machine } from "../use-machine.js";
import type { Opened, Workbench } from "../use-work.js";
import type { Subject } from "../worker/detail.js";
import { Charts } from "./charts.js";
import { Console } from "./console.js";
import { Controls } from "./controls.js";
import { DetailDialog } from "./detail-dialog.js";
import { Files } from "./files.js";
import { PANELS, type Panel } from "./panels.js";
import { ProgramPane } from "./program-pane.js";
import { Registers } from "./registers.js";
import { SettingsForm } from "./settings-form.js";
import { Story } from "./story.js";
import { TlbTable } from "./tlb-table.js";
import { TranslationDrawing } from "./translation-drawing.js";

interface Props {
  readonly workbench: Workbench;
  readonly opened: Opened;
  readonly machine: Machine;
  readonly lesson: Lesson | undefined;
  readonly isShown: boolean;
  readonly isPresenting: boolean;
  onLeaveLesson(): void;
}

export function MachinePage({
  workbench,
  opened,
  machine,
  lesson,
  isShown,
  isPresenting,
  onLeaveLesson,
}: Props) {
  const { send, loaded, detail } = machine;
  const [chosenPanel, setPanel] = useState<Panel>("Memory");
  const panel = isPresenting ? "Memory" : chosenPanel;
  // What a broken program last did would only mislead.
  const view = loaded?.problem ? undefined : machine.view;
  useEffect(() => {
    if (!isShown) send({ type: "pause" });
  }, [isShown]);

  function inspect(subject: Subject): void {
    send({ type: "pause" });
    send({ type: "detail", subject });
  }

  return (
    <>
      <Controls view={view} send={send} hasKeys={isShown && !detail} />
      <div class="machine">
        <div class="column code">
          {lesson && (
            <LessonBar
              key={lesson.title}
              {...{ lesson, machine }}
              source={opened.work.source}
              onPanel={setPanel}
              onLeave={onLeaveLesson}
            />
          )}
          <ProgramPane {...{ workbench, opened, loaded, send }} line={view?.line ?? null} />
          <Console view={view} send={send} />
        </div>
        <div class="hardware">
          <section class="card present" aria-label="The present step">
            {view && <Story view={view} />}
            {loaded?.problem && (
              <pre class="problem" role="alert">
                {loaded.problem.message}
              </pre>
            )}
          </section>
          <section class="card inside" aria-label="Inside the machine">
            <Tabs label="Views of the machine" names={PANELS} chosen={panel} onChoose={setPanel} />
            {panel === "Memory" && view && <Picture view={view} onInspect={inspect} send={send} />}
            {panel === "TLB" && view && <TlbTable view={view} onInspect={inspect} />}
            {panel === "Registers" && view && <Registers view={view} />}
            {panel === "Charts" && view && <Charts view={view} />}
            {panel === "Files" && <Files {...{ workbench, view, send }} work={opened.work} />}
            {panel === "Settings" && (
              <SettingsForm work={opened.work} header={loaded?.header ?? {}} onChange={workbench.change} />
            )}
          </section>
          {view && (
            <section class="card drawing" aria-label="Translation">
              <TranslationDrawing view={view} onInspect={inspect} />
            </section>
          )}
        </div>
      </div>
      {detail && <DetailDialog detail={detail} onClose={machine.closeDetail} />}
    </>
  );
}
