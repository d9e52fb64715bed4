import { useEffect, useLayoutEffect, useMemo, useState } from "preact/hooks";
import { match } from "ts-pattern";
import { InputError } from "../base/input-error.js";
import { hasOwnProgram, type Lesson } from "./lessons/lessons.js";
import { MachinePage } from "./machine/machine-page.js";
import { useMachine } from "./machine/use-machine.js";
import { LazyPagerLab } from "./pager/lazy-pager-lab.js";
import type { Assignment } from "./practice/assignment.js";
import { Practice } from "./practice/practice.js";
import { FIRST_ENTRY } from "./pte/entry-form.js";
import { PteInspector } from "./pte/pte-inspector.js";
import { FIRST_REPLACEMENT } from "./replacement/replacement-form.js";
import { ReplacementLab } from "./replacement/replacement-lab.js";
import type { Address } from "./shell/address.js";
import { Header, type PageName } from "./shell/header.js";
import { useAddress } from "./shell/use-address.js";
import { IsPresenting } from "./shell/use-clicker.js";
import { Meaning } from "./widgets/meaning.js";
import { useDrop } from "./widgets/use-drop.js";
import { encodeLink } from "./work/link.js";
import { shareAddress, slimmedWork } from "./work/share.js";
import { type Opened, useWork } from "./work/use-work.js";

const PAGE_OF_VIEW: Readonly<Record<Address["view"], PageName>> = {
  program: "Machine",
  lesson: "Machine",
  pager: "Pager lab",
  exercise: "Practice",
  replacement: "Replacement lab",
  entry: "PTE inspector",
};

export function App() {
  const [page, setPage] = useState<PageName>("Machine");
  const [notice, tell] = useState("");
  const [isPresenting, setPresenting] = usePresenting();
  const [step, setStep] = useState(0);
  const [assignment, setAssignment] = useState<Assignment>({ kind: "translate", seed: 1 });
  const [replacement, setReplacement] = useState(FIRST_REPLACEMENT);
  const [entry, setEntry] = useState(FIRST_ENTRY);
  const [trace, setTrace] = useState<File>();
  const [droppedPager, setDroppedPager] = useState<File>();
  /** The link that Share last made of a program. It stays in the address until that program changes. */
  const [shared, setShared] = useState<{ opened: Opened; fragment: string }>();
  const workbench = useWork(tell);
  const { opened } = workbench;
  const job = useMemo(() => opened && { work: opened.work, position: opened.position }, [opened?.work]);
  const machine = useMachine(job, tell, opened?.isEdit);
  const tour = opened?.lesson && { lesson: opened.lesson, step };

  function machineAddress(opened: Opened): Address {
    const { args, settings } = opened.work;
    if (tour && hasOwnProgram(tour.lesson, opened.work)) return { view: "lesson", ...tour, args, settings };
    return {
      view: "program",
      fragment: shared?.opened === opened ? shared.fragment : (opened.fragment ?? ""),
    };
  }

  const address = match(page)
    .returnType<Address | undefined>()
    .with("Machine", () => opened && machineAddress(opened))
    .with("Pager lab", () => ({ view: "pager" }))
    .with("Practice", () => ({ view: "exercise", assignment }))
    .with("Replacement lab", () => ({ view: "replacement", form: replacement }))
    .with("PTE inspector", () => ({ view: "entry", form: entry }))
    .exhaustive();

  function follow(next: Address): void {
    setPage(PAGE_OF_VIEW[next.view]);
    if (next.view === "program") workbench.follow(next.fragment);
    else if (next.view === "lesson") {
      setStep(next.step);
      workbench.openLesson(next.lesson, { args: next.args, settings: next.settings });
    } else if (!opened) workbench.follow("");
    if (next.view === "exercise") setAssignment(next.assignment);
    if (next.view === "entry") setEntry(next.form);
    if (next.view === "replacement") {
      setReplacement(next.form);
      setTrace(undefined);
    }
  }
  useAddress(address, follow, tell);

  function openTrace(file: File | undefined): void {
    setTrace(file);
    setReplacement({ ...replacement, columns: undefined });
  }

  useDrop((files) => {
    if (page === "Replacement lab") openTrace(files[0]);
    else if (page === "Pager lab") setDroppedPager(files[0]);
    else workbench.add(files).catch(() => tell("That could not be read. Drop a file, not a folder."));
  });

  async function linkToProgram(opened: Opened): Promise<Address> {
    const { cycle = 0, input } = machine.loaded?.problem ? {} : (machine.view ?? {});
    const work = machine.loaded?.problem ? opened.work : slimmedWork(opened.work);
    const link = { work, cycle, input: input?.text ?? "", inputEnded: input?.ended ?? false };
    const fragment = await encodeLink(link);
    setShared({ opened, fragment });
    return { view: "program", fragment };
  }

  async function share(): Promise<void> {
    if (!address || !opened) return;
    try {
      if (address.view === "replacement" && trace) throw new InputError("a link cannot carry a trace's file");
      tell(await shareAddress(address.view === "program" ? await linkToProgram(opened) : address));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      tell(`There is no link: ${error.message}.`);
    }
  }

  function startLesson(lesson: Lesson): void {
    follow({ view: "lesson", lesson, step: 0, args: lesson.args ?? "", settings: {} });
  }

  return (
    <IsPresenting.Provider value={isPresenting}>
      <Header
        page={page}
        lesson={tour?.lesson}
        onPage={setPage}
        onLesson={startLesson}
        onPresent={setPresenting}
        onShare={share}
      />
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
        <div class="page" hidden={page !== "Machine"}>
          {opened && (
            <MachinePage
              {...{ workbench, opened, machine }}
              tour={tour}
              isShown={page === "Machine"}
              onStep={setStep}
              onLesson={startLesson}
            />
          )}
        </div>
        <div class="page" hidden={page !== "Pager lab"}>
          <LazyPagerLab isShown={page === "Pager lab"} dropped={droppedPager} tell={tell} />
        </div>
        <div class="page" hidden={page !== "Practice"}>
          <Practice assignment={assignment} onChange={setAssignment} />
        </div>
        <div class="page" hidden={page !== "Replacement lab"}>
          <ReplacementLab
            isShown={page === "Replacement lab"}
            form={replacement}
            file={trace}
            onChange={setReplacement}
            onFile={openTrace}
          />
        </div>
        <div class="page" hidden={page !== "PTE inspector"}>
          <PteInspector form={entry} onChange={setEntry} />
        </div>
      </main>
      <Meaning />
    </IsPresenting.Provider>
  );
}

function usePresenting() {
  const state = useState(false);
  const [isPresenting, setPresenting] = state;
  useLayoutEffect(() => {
    document.documentElement.classList.toggle("presenting", isPresenting);
  }, [isPresenting]);
  useEffect(() => {
    const onKey = ({ key }: KeyboardEvent): void => {
      if (key === "Escape" && !document.querySelector("dialog[open]")) setPresenting(false);
    };
    addEventListener("keydown", onKey);
    return () => removeEventListener("keydown", onKey);
  }, []);
  return state;
}
