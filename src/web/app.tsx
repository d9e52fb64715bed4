import { useEffect, useLayoutEffect, useState } from "preact/hooks";
import { match } from "ts-pattern";
import { InputError } from "../base/input-error.js";
import type { Lesson, LessonPlace } from "./lessons/lessons.js";
import { presentPlaceOf, useTour } from "./lessons/use-tour.js";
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
import { useBookmarked, useLeavingBookmark } from "./work/use-bookmark.js";
import { useWork } from "./work/use-work.js";
import { slimmedWork } from "./work/work.js";

export function App() {
  const [page, setPage] = useState<PageName>("Machine");
  const [notice, tell] = useState("");
  const [isPresenting, setPresenting] = usePresenting();
  const [wantedPlace, setPlace] = useState<LessonPlace>({ step: 0 });
  const [assignment, setAssignment] = useState<Assignment>({ kind: "translate", seed: 1 });
  const [replacement, setReplacement] = useState(FIRST_REPLACEMENT);
  const [entry, setEntry] = useState(FIRST_ENTRY);
  const trace = useTrace(replacement.trace);
  const [droppedPager, setDroppedPager] = useState<File>();
  const [shared, setShared] = useState<Shared>();
  const workbench = useWork(tell);
  const { opened } = workbench;
  const { job, place } = useBookmarked(opened, wantedPlace);
  const machine = useMachine(job, tell, opened?.isEdit);
  const tour = useTour(opened, place, machine);
  const presentPlace = tour && presentPlaceOf(tour, machine.view?.cycle);
  useLeavingBookmark(opened?.work, machine.position, presentPlace);

  function machineAddress(opened: Opened): Address {
    const { args, settings } = opened.work;
    const saved = opened.isBorrowed ? undefined : opened.id;
    if (tour)
      return { view: "lesson", lesson: tour.lesson, place: { step: place.step }, args, settings, saved };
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
      setPlace(next.place);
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
    const { position = { cycle: 0, input: "", inputEnded: false } } = machine;
    const fragment = await encodeLink({ work: slimmedWork(opened.work), ...position });
    if (opened.served) lastLinkToServed.set(fragment);
    return { view: "program", fragment };
  }

  /** The address leaves out the moment, which changes all the time. A link has it. */
  async function linkTo(address: Address, opened: Opened): Promise<Address> {
    const isLessons = address.view === "lesson";
    if (isLessons && opened.isBorrowed) return { ...address, place: presentPlace ?? address.place };
    return isLessons || address.view === "program" ? linkToProgram(opened) : address;
  }

  async function share(): Promise<void> {
    if (!address || !opened) return;
    try {
      if (address.view === "replacement" && address.form.trace !== undefined)
        throw new InputError("a link cannot carry a trace's file");
      const link = await linkTo(address, opened);
      const words = await copyLink(link, machine.position?.cycle ?? 0);
      setShared({ link, notice: words, from: { fragment: fragmentOf(address), opened } });
      tell(words);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      tell(`There is no link: ${error.message}.`);
    }
  }

  /** A message from before would take room that the slide needs. */
  function present(isOn: boolean): void {
    setPresenting(isOn);
    if (isOn) tell("");
  }

  function startLesson(lesson: Lesson): void {
    showPage("Machine");
    setPlace({ step: 0 });
    workbench.openLesson(lesson);
  }

  return (
    <IsPresenting.Provider value={isPresenting}>
      <Header
        page={page}
        lesson={tour?.lesson}
        onPage={showPage}
        onLesson={startLesson}
        onPresent={present}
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
              onPlace={setPlace}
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
