import { useEffect, useLayoutEffect, useMemo, useState } from "preact/hooks";
import { match } from "ts-pattern";
import { InputError } from "../base/input-error.js";
import type { Lesson } from "./lessons/lessons.js";
import { MachinePage } from "./machine/machine-page.js";
import { useMachine } from "./machine/use-machine.js";
import { LazyPagerLab } from "./pager/lazy-pager-lab.js";
import type { Assignment } from "./practice/assignment.js";
import { Practice } from "./practice/practice.js";
import { FIRST_ENTRY } from "./pte/entry-form.js";
import { PteInspector } from "./pte/pte-inspector.js";
import { FIRST_REPLACEMENT } from "./replacement/replacement-form.js";
import { ReplacementLab } from "./replacement/replacement-lab.js";
import { useTrace } from "./replacement/use-trace.js";
import { type Address, fragmentOf, pageOf } from "./shell/address.js";
import { Header, type PageName } from "./shell/header.js";
import { Notices } from "./shell/notices.js";
import { useAddress } from "./shell/use-address.js";
import { IsPresenting } from "./shell/use-clicker.js";
import { useFocusKeeper } from "./shell/use-focus-keeper.js";
import { Meaning } from "./widgets/meaning.js";
import { useDrop } from "./widgets/use-drop.js";
import { encodeLink } from "./work/link.js";
import type { Opened } from "./work/opened.js";
import { lastLinkToServed, SERVED_FRAGMENT } from "./work/served.js";
import { copyLink, isStillShared, type Shared } from "./work/share.js";
import { useWork } from "./work/use-work.js";
import { slimmedWork } from "./work/work.js";

export function App() {
  const [page, setPage] = useState<PageName>("Machine");
  const [notice, tell] = useState("");
  const [isPresenting, setPresenting] = usePresenting();
  const [step, setStep] = useState(0);
  const [assignment, setAssignment] = useState<Assignment>({ kind: "translate", seed: 1 });
  const [replacement, setReplacement] = useState(FIRST_REPLACEMENT);
  const [entry, setEntry] = useState(FIRST_ENTRY);
  const trace = useTrace(replacement.trace);
  const [droppedPager, setDroppedPager] = useState<File>();
  const [shared, setShared] = useState<Shared>();
  const workbench = useWork(tell);
  const { opened } = workbench;
  const job = useMemo(
    () => opened && { work: opened.work, position: opened.position },
    [opened?.work, opened?.position],
  );
  const machine = useMachine(job, tell, opened?.isEdit);
  const tour = opened?.lesson && { lesson: opened.lesson, step };

  function machineAddress(opened: Opened): Address {
    const { args, settings } = opened.work;
    const saved = opened.isBorrowed ? undefined : opened.id;
    if (tour) return { view: "lesson", ...tour, args, settings, saved };
    return { view: "program", fragment: opened.served ? SERVED_FRAGMENT : (opened.fragment ?? "") };
  }

  const address = match(page)
    .returnType<Address | undefined>()
    .with("Machine", () => opened && machineAddress(opened))
    .with("Pager lab", () => ({ view: "pager" }))
    .with("Practice", () => ({ view: "exercise", assignment }))
    .with("Replacement lab", () => ({ view: "replacement", form: replacement }))
    .with("PTE inspector", () => ({ view: "entry", form: entry }))
    .exhaustive();

  function showPage(name: PageName): void {
    setPage(name);
    tell("");
  }

  async function follow(next: Address): Promise<void> {
    showPage(pageOf(next));
    if (next.view === "exercise") setAssignment(next.assignment);
    if (next.view === "entry") setEntry(next.form);
    if (next.view === "replacement") setReplacement(next.form);
    if (next.view === "lesson") {
      setStep(next.step);
      workbench.followLesson(next.lesson, next);
    }
    if (next.view === "program") await workbench.follow(next.fragment);
  }
  const isShared = shared !== undefined && isStillShared(shared, address, opened);
  useAddress(isShared ? shared.link : address, follow, tell);
  const isNoticeOutdated = notice === shared?.notice && !isShared;

  function openTrace(file: File | undefined): void {
    trace.open(file);
    setReplacement({ ...replacement, trace: file?.name, columns: undefined });
  }

  useFocusKeeper();
  useDrop((files) => {
    if (page === "Replacement lab") openTrace(files[0]);
    else if (page === "Pager lab") setDroppedPager(files[0]);
    else workbench.add(files).catch(() => tell("That could not be read. Drop a file, not a folder."));
  });

  async function linkToProgram(opened: Opened): Promise<Address> {
    const { cycle = 0, input } = machine.loaded?.problem ? {} : (machine.view ?? {});
    const work = slimmedWork(opened.work);
    const link = { work, cycle, input: input?.text ?? "", inputEnded: input?.ended ?? false };
    const fragment = await encodeLink(link);
    if (opened.served) lastLinkToServed.set(fragment);
    return { view: "program", fragment };
  }

  async function share(): Promise<void> {
    if (!address || !opened) return;
    try {
      if (address.view === "replacement" && address.form.trace !== undefined)
        throw new InputError("a link cannot carry a trace's file");
      const needsProgram = address.view === "program" || (address.view === "lesson" && !opened.isBorrowed);
      const link = needsProgram ? await linkToProgram(opened) : address;
      const words = await copyLink(link);
      setShared({ link, notice: words, from: { fragment: fragmentOf(address), opened } });
      tell(words);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      tell(`There is no link: ${error.message}.`);
    }
  }

  function startLesson(lesson: Lesson): void {
    showPage("Machine");
    setStep(0);
    workbench.openLesson(lesson);
  }

  return (
    <IsPresenting.Provider value={isPresenting}>
      <Header
        page={page}
        lesson={tour?.lesson}
        onPage={showPage}
        onLesson={startLesson}
        onPresent={setPresenting}
        onShare={share}
      />
      <main>
        <Notices message={isNoticeOutdated ? "" : notice} onDismiss={() => tell("")} />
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
            file={trace.file}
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
