import { useEffect, useState } from "preact/hooks";
import { InputError } from "../base/input-error.js";
import { Lab } from "./lab/lab.js";
import { PteInspector } from "./lab/pte-inspector.js";
import { encodeLink } from "./link.js";
import { LESSONS, type Lesson } from "./machine/lessons.js";
import { MachinePage } from "./machine/machine-page.js";
import { Tabs } from "./tabs.js";
import { useMachine } from "./use-machine.js";
import { useWork } from "./use-work.js";
import { demoWork } from "./work.js";

const PAGES = ["Machine", "Replacement lab", "PTE inspector"] as const;

export function App() {
  const [page, setPage] = useState<(typeof PAGES)[number]>("Machine");
  const [notice, tell] = useState("");
  const [trace, setTrace] = useState<File>();
  const [tour, setTour] = useState<{ lesson: Lesson; work: object }>();
  const workbench = useWork(tell);
  const { opened } = workbench;
  const machine = useMachine(opened, tell);

  useEffect(() => {
    const intercept = (event: DragEvent): void => {
      if (!event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      event.stopPropagation();
      if (event.type !== "drop") return;
      if (page === "Replacement lab") setTrace(event.dataTransfer.files[0]);
      else
        workbench
          .add(event.dataTransfer.files)
          .catch(() => tell("That could not be read. Drop a file, not a folder."));
    };
    // On the way down, so that the editor does not paste the file into itself.
    const events = ["dragover", "drop"] as const;
    for (const type of events) addEventListener(type, intercept, true);
    return () => {
      for (const type of events) removeEventListener(type, intercept, true);
    };
  });

  async function share(): Promise<void> {
    if (!opened) return;
    const { cycle = 0, input } = machine.loaded?.problem ? {} : (machine.view ?? {});
    try {
      history.replaceState(
        null,
        "",
        `#${await encodeLink({ work: opened.work, cycle, input: input?.text ?? "", inputEnded: input?.ended ?? false })}`,
      );
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      tell(`There is no link: ${error.message}.`);
      return;
    }
    const copied = await navigator.clipboard?.writeText(location.href).then(
      () => true,
      () => false,
    );
    tell(
      `A link to this program, its settings and this cycle is ${copied ? "on the clipboard, and " : ""}in the address bar.`,
    );
  }

  function startLesson(title: string): void {
    const lesson = LESSONS.find((each) => each.title === title);
    if (!lesson) return;
    const work = { ...demoWork(lesson.demo), ...lesson.changes };
    workbench.show(`${lesson.demo}, from a lesson`, work);
    setTour({ lesson, work });
    setPage("Machine");
  }

  const lesson = tour?.work === opened?.work ? tour?.lesson : undefined;
  return (
    <>
      <header>
        <h1>pagewalk</h1>
        <Tabs label="Pages" names={PAGES} chosen={page} onChoose={setPage} />
        <select
          aria-label="Lessons"
          value={lesson?.title ?? ""}
          onChange={({ currentTarget }) => startLesson(currentTarget.value)}
        >
          <option value="">Lessons…</option>
          {LESSONS.map(({ title }) => (
            <option key={title}>{title}</option>
          ))}
        </select>
        <button type="button" onClick={share}>
          Share
        </button>
      </header>
      <main>
        <div role="status">
          {notice && (
            <p class="notice">
              <span>{notice}</span>
              <button type="button" onClick={() => tell("")}>
                Dismiss
              </button>
            </p>
          )}
        </div>
        <div hidden={page !== "Machine"}>
          {opened && (
            <MachinePage
              {...{ workbench, opened, machine, lesson }}
              isShown={page === "Machine"}
              onLeaveLesson={() => setTour(undefined)}
            />
          )}
        </div>
        <div hidden={page !== "Replacement lab"}>
          <Lab isShown={page === "Replacement lab"} file={trace} onFile={setTrace} />
        </div>
        <div hidden={page !== "PTE inspector"}>
          <PteInspector />
        </div>
      </main>
    </>
  );
}
