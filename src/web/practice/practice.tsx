import { marked } from "marked";
import { useMemo, useState } from "preact/hooks";
import {
  answerInWords,
  exerciseOf,
  KIND_NAMES,
  type Kind,
  MAX_SEED,
  titleOf,
} from "../../homework/exercises/exercises.js";
import { type Mark, markAll } from "../../homework/exercises/marking.js";
import type { Assignment } from "./assignment.js";
import { MAX_ANSWER_LENGTH, useAnswers } from "./kept-answers.js";

interface Props {
  readonly assignment: Assignment;
  onChange(assignment: Assignment): void;
}

export function Practice({ assignment, onChange }: Props) {
  const { kind, seed } = assignment;
  return (
    <div class="practice">
      <form class="card" onSubmit={(event) => event.preventDefault()}>
        <p class="row">
          <label>
            Kind{" "}
            <select
              value={kind}
              onChange={({ currentTarget }) => onChange({ seed, kind: currentTarget.value as Kind })}
            >
              {KIND_NAMES.map((each) => (
                <option key={each} value={each}>
                  {titleOf(each)}
                </option>
              ))}
            </select>
          </label>
          <label>
            Seed{" "}
            <input
              type="number"
              required
              min={0}
              max={MAX_SEED}
              value={seed}
              onChange={({ currentTarget: field }) =>
                field.reportValidity() && onChange({ kind, seed: field.valueAsNumber })
              }
            />
          </label>
          <button type="button" onClick={() => onChange({ kind, seed: (seed + 1) % (MAX_SEED + 1) })}>
            Another
          </button>
          <code class="more">{`pagewalk exercise ${kind} --seed ${seed}`}</code>
        </p>
      </form>
      <Sheet key={`${kind} ${seed}`} {...assignment} />
    </div>
  );
}

function Sheet({ kind, seed }: Assignment) {
  const { question, blanks, working } = useMemo(() => exerciseOf(kind, seed), []);
  const [answers, setAnswers] = useAnswers({ kind, seed });
  const { checked } = answers;
  const typed = blanks.map((_, index) => answers.typed[index] ?? "");
  const [showsWorking, showWorking] = useState(false);
  // Marks are for what was there when Check was pressed, so a blank that has changed since has none.
  const marks = markAll(blanks, checked ?? []).map((mark, index) =>
    checked?.[index] === typed[index] ? mark : undefined,
  );

  function check(event: Event): void {
    event.preventDefault();
    setAnswers({ typed, checked: typed });
  }

  return (
    <>
      <section
        class="card question"
        aria-label="Question"
        // It is made from a kind and a seed, with no text of a user's
        dangerouslySetInnerHTML={{ __html: marked.parse(question, { async: false }) }}
      />
      <form class="card answers" aria-label="Answers" onSubmit={check}>
        {blanks.map((blank, index) => (
          <p key={index}>
            <label for={`blank-${index}`}>{blank.label}</label>
            <input
              id={`blank-${index}`}
              autocomplete="off"
              maxLength={MAX_ANSWER_LENGTH}
              value={typed[index]}
              placeholder={blank.form === "hex" && blank.address !== undefined ? "hex, or fault" : blank.form}
              aria-invalid={marks[index]?.why !== undefined}
              aria-describedby={marks[index]?.why && `why-${index}`}
              onInput={({ currentTarget }) =>
                setAnswers({ checked, typed: typed.with(index, currentTarget.value) })
              }
            />
            <Verdict mark={marks[index]} />
            {showsWorking && (
              <span class="solution">
                The answer: <b>{answerInWords(blank)}</b>
              </span>
            )}
            {marks[index]?.why && (
              <span class={`why ${marks[index].verdict}`} id={`why-${index}`}>
                {marks[index].why}
              </span>
            )}
          </p>
        ))}
        <div class="row">
          <button type="submit" class="primary">
            Check
          </button>
          <button type="button" aria-expanded={showsWorking} onClick={() => showWorking(!showsWorking)}>
            Show the working
          </button>
          <button
            type="button"
            disabled={typed.every((text) => text === "")}
            onClick={() => setAnswers({ typed: [] })}
          >
            Clear
          </button>
          <b role="status">{checked && scoreInWords(marks)}</b>
        </div>
      </form>
      {showsWorking && (
        // biome-ignore lint/a11y/noNoninteractiveTabindex: it scrolls, so the keyboard has to reach it
        <pre class="card working" tabIndex={0}>
          {working.join("\n")}
        </pre>
      )}
    </>
  );
}

function Verdict({ mark }: { mark: Mark | undefined }) {
  if (!mark) return <span />;
  if (mark.verdict === "unread") return <span>? again</span>;
  return mark.verdict === "right" ? <span class="good">✓ right</span> : <span class="bad">✗ wrong</span>;
}

function scoreInWords(marks: readonly (Mark | undefined)[]): string {
  const count = (verdict: Mark["verdict"]): number =>
    marks.filter((mark) => mark?.verdict === verdict).length;
  const unread = count("unread");
  const score = `${count("right")} of ${marks.length - unread} right`;
  return unread === 0 ? score : `${score}, and ${unread} to write again`;
}
