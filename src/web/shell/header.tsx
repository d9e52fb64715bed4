import { useContext } from "preact/hooks";
import { LESSONS, type Lesson } from "../lessons/lessons.js";
import { Tabs } from "../widgets/tabs.js";
import { IsPresenting } from "./use-clicker.js";

const PAGES = ["Machine", "Pager lab", "Practice", "Replacement lab", "PTE inspector"] as const;
export type PageName = (typeof PAGES)[number];

interface Props {
  readonly page: PageName;
  readonly lesson: Lesson | undefined;
  onPage(page: PageName): void;
  onLesson(lesson: Lesson): void;
  onPresent(isPresenting: boolean): void;
  onShare(): void;
}

export function Header({ page, lesson, onPage, onLesson, onPresent, onShare }: Props) {
  const isPresenting = useContext(IsPresenting);
  function choose(title: string): void {
    const chosen = LESSONS.find((each) => each.title === title);
    if (chosen) onLesson(chosen);
  }
  return (
    <header>
      <h1>pagewalk</h1>
      <Tabs label="Pages" names={PAGES} chosen={page} onChoose={onPage} />
      <select
        aria-label="Lessons"
        value={page === "Machine" ? (lesson?.title ?? "") : ""}
        onChange={({ currentTarget }) => choose(currentTarget.value)}
      >
        <option value="">Lessons…</option>
        {LESSONS.map(({ title }) => (
          <option key={title}>{title}</option>
        ))}
      </select>
      <button type="button" onClick={() => onPresent(!isPresenting)}>
        {isPresenting ? "Stop presenting" : "Present"}
      </button>
      <button type="button" class="share" onClick={onShare}>
        Share
      </button>
    </header>
  );
}
