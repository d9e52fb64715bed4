import type { ComponentChildren } from "preact";
import { useRef } from "preact/hooks";
import { Picture } from "../picture/picture.js";
import type { Pointer } from "../picture/places.js";
import { useRings } from "../picture/use-rings.js";
import { useRoom } from "../picture/use-room.js";
import { SavePicture } from "../svg/save-picture.js";
import { Tabs } from "../widgets/tabs.js";
import type { Subject } from "../worker/detail.js";
import { Charts } from "./charts.js";
import { Output } from "./console.js";
import { DetailDialog } from "./detail-dialog.js";
import { NestedGrid } from "./nested-grid.js";
import { Now } from "./now.js";
import { DRAWN_PANELS, type Panel } from "./panels.js";
import { Registers } from "./registers.js";
import { problemInSettings } from "./settings-form.js";
import { Stories } from "./stories.js";
import { TlbTable } from "./tlb-table.js";
import { TranslationDrawing } from "./translation-drawing.js";
import { TranslationList } from "./translation-list.js";
import type { MachineInWorker } from "./use-machine.js";

interface Props {
  /** What is running. */
  readonly name: string;
  readonly machine: MachineInWorker;
  readonly panels: readonly Panel[];
  readonly panel: Panel;
  /** What a lesson or a finding is talking about. */
  readonly pointers: readonly Pointer[];
  /** It takes the story's place until the run has begun. */
  readonly welcome?: ComponentChildren;
  /** The chosen panel, if it is not one of those that only show the machine. */
  readonly children?: ComponentChildren;
  onPanel(panel: Panel): void;
}

/** The running machine: what it is doing, one panel of its insides, and the translation that it has in hand. */
export function Hardware({ name, machine, panels, panel, pointers, welcome, children, onPanel }: Props) {
  const { send, loaded, view, detail } = machine;
  const box = useRef<HTMLDivElement>(null);
  const panelBox = useRef<HTMLDivElement>(null);
  const room = useRoom(panelBox, panel);
  useRings(pointers, box);

  function inspect(subject: Subject): void {
    send({ type: "pause" });
    send({ type: "detail", subject });
  }

  const isWelcoming = Boolean(welcome) && view?.cycle === 0 && !view.stoppedAt;
  const isProblemInForm = panel === "Settings" && problemInSettings(loaded) !== undefined;
  const walk = view && (
    <>
      <TranslationDrawing view={view} onInspect={inspect} />
      <TranslationList translation={view.translation} />
      {view.translation.nested && <NestedGrid nested={view.translation.nested} onInspect={inspect} />}
    </>
  );
  return (
    <div class="hardware" ref={box}>
      <section class="card present" aria-label="The present step">
        {isWelcoming && welcome}
        {view && !isWelcoming && (
          <>
            <Now view={view} />
            <Stories view={view} />
          </>
        )}
        {isProblemInForm && <p class="more">Nothing can run until the mistake below is mended.</p>}
        {loaded?.problem && !isProblemInForm && (
          <pre class="problem" role="alert">
            {loaded.problem.message}
          </pre>
        )}
      </section>
      <section class="card inside" aria-label="Inside the machine">
        <Tabs label="Views of the machine" names={panels} chosen={panel} onChoose={onPanel}>
          <SavePicture
            subject={panelBox}
            title={`${name}: ${panel} at cycle ${view?.cycle}`}
            isDisabled={!view || !DRAWN_PANELS.includes(panel)}
          />
        </Tabs>
        {/* biome-ignore lint/a11y/noNoninteractiveTabindex: it scrolls while presenting, so the keyboard has to reach it */}
        <div class="panel" key={panel} ref={panelBox} tabIndex={0}>
          {panel === "Memory" && view && <Picture {...{ view, room, pointers, send }} onInspect={inspect} />}
          {panel === "Walk" && walk}
          {panel === "TLB" && view && <TlbTable view={view} onInspect={inspect} />}
          {panel === "Registers" && view && <Registers view={view} />}
          {panel === "Charts" && view && <Charts view={view} />}
          {panel === "Output" && <Output text={view?.output ?? ""} />}
          {children}
        </div>
      </section>
      {panel !== "Walk" && (
        <section class="card drawing" aria-label="Translation" hidden={!view?.translation.hasBegun}>
          {walk}
        </section>
      )}
      {detail && <DetailDialog detail={detail} onClose={machine.closeDetail} />}
    </div>
  );
}
