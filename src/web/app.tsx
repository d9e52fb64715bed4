import { useEffect, useState } from "preact/hooks";
import { InputError } from "../base/input-error.js";
import { Lab } from "./lab/lab.js";
import { PteInspector } from "./lab/pte-inspector.js";
import { LESSONS, type Lesson, workOf } from "./lessons/lessons.js";
import { encodeLink } from "./link.js";
import { MachinePage } from "./machine/machine-page.js";
import { Meaning } from "./meaning.js";
import { type Assignment, assignmentIn, fragmentOf } from "./practice/assignment.js";
import { Practice } from "./practice/practice.js";
import { Tabs } from "./tabs.js";
import { useMachine } from "./use-machine.js";
import { useWork } from "./use-work.js";

const PAGES = ["Machine", "Practice", "Replacement lab", "PTE inspector"] as const;

export function App() {
  const [page, setPage] = useState<(typeof PAGES)[number]>("Machine");
  const [notice, tell] = useState("");
  const [trace, setTrace] = useState<File>();
  const [tour, setTour] = useState<{ lesson: Lesson; id: string }>();
  const [assignment, setAssignment] = useState<Assignment>({ kind: "translate", seed: 1 });
  const [isPresenting, setPresenting] = useState(false);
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

  useEffect(() => {
    const followLink = (): void => {
      try {
        const linked = assignmentIn(location.hash.slice(1));
        if (linked) setAssignment(linked);
        if (location.hash) setPage(linked ? "Practice" : "Machine");
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        tell(`This link cannot be opened: ${error.message}.`);
      }
    };
    followLink();
    addEventListener("hashchange", followLink);
    return () => removeEventListener("hashchange", followLink);
  }, []);

  useEffect(() => {
    document.documentElement.classList.toggle("presenting", isPresenting);
    const onKey = ({ key }: KeyboardEvent): void => {
      if (key === "Escape" && !document.querySelector("dialog[open]")) setPresenting(false);
    };
    addEventListener("keydown", onKey);
    return () => removeEventListener("keydown", onKey);
  }, [isPresenting]);

  function assign(next: Assignment): void {
    setAssignment(next);
    history.replaceState(null, "", `#${fragmentOf(next)}`);
  }

  async function share(): Promise<void> {
    if (!opened) return;
    const { cycle = 0, input } = machine.loaded?.problem ? {} : (machine.view ?? {});
    try {
      const link = { work: opened.work, cycle, input: input?.text ?? "", inputEnded: input?.ended ?? false };
      history.replaceState(
        null,
        "",
        `#${page === "Practice" ? fragmentOf(assignment) : await encodeLink(link)}`,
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
    const subject = page === "Practice" ? "this exercise" : "this program, its settings and this cycle";
    tell(`A link to ${subject} is ${copied ? "on the clipboard, and " : ""}in the address bar.`);
  }

  function startLesson(title: string): void {
    const lesson = LESSONS.find((each) => each.title === title);
    if (!lesson) return;
    setTour({ lesson, id: workbench.show(`${lesson.demo}, from a lesson`, workOf(lesson)) });
    setPage("Machine");
  }

  const lesson = tour?.id === opened?.id ? tour?.lesson : undefined;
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
        {page === "Machine" && (
          <button type="button" onClick={() => setPresenting(!isPresenting)}>
            {isPresenting ? "Stop presenting" : "Present"}
          </button>
        )}
        <button type="button" class="share" onClick={share}>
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
              {...{ workbench, opened, machine, lesson, isPresenting }}
              isShown={page === "Machine"}
              onLeaveLesson={() => setTour(undefined)}
            />
          )}
        </div>
        <div hidden={page !== "Practice"}>
          <Practice assignment={assignment} onChange={assign} />
        </div>
        <div hidden={page !== "Replacement lab"}>
          <Lab isShown={page === "Replacement lab"} file={trace} onFile={setTrace} />
        </div>
        <div hidden={page !== "PTE inspector"}>
          <PteInspector />
        </div>
      </main>
      <Meaning />
    </>
  );
}
