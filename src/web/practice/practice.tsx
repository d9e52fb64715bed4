import { marked } from "marked";
import { useMemo, useState } from "preact/hooks";
import {
  answerInWords,
  exerciseOf,
  isRight,
  KIND_NAMES,
  type Kind,
  MAX_SEED,
  titleOf,
} from "../../homework/exercises/exercises.js";
import { whatIsWrong } from "../../homework/exercises/mistakes.js";
import type { Assignment } from "./assignment.js";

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
  const [typed, setTyped] = useState<readonly string[]>(blanks.map(() => ""));
  /** What was typed when Check was last pressed. A blank that is empty, or has changed since, has no mark. */
  const [checked, setChecked] = useState<readonly string[]>();
  const [showsWorking, showWorking] = useState(false);
  /** An address that faults has no byte, so that blank may be left empty. */
  const meant = (index: number): string => {
    const addressOf = (at: number) => blanks[at]?.value === null && blanks[at].label.split(":")[0];
    const follows = addressOf(index) && addressOf(index) === addressOf(index - 1);
    const before = typed[index - 1] ?? "";
    const saysFault = follows && isRight({ value: null, form: "hex" }, before);
    return typed[index] || (saysFault ? before : "");
  };
  const marks = blanks.map((blank, index) =>
    checked && checked[index] === typed[index] && meant(index).trim() !== ""
      ? isRight(blank, meant(index))
      : undefined,
  );

  function check(event: Event): void {
    event.preventDefault();
    setChecked(typed);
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
              placeholder={blank.form === "hex" && kind !== "pte" ? "hex, or fault" : blank.form}
              aria-invalid={marks[index] === false}
              aria-describedby={marks[index] === false ? `why-${index}` : undefined}
              onInput={({ currentTarget }) => setTyped((all) => all.with(index, currentTarget.value))}
            />
            <span class={marks[index] ? "good" : "bad"}>{markInWords(marks[index])}</span>
            {showsWorking && (
              <span class="solution">
                The answer: <b>{answerInWords(blank)}</b>
              </span>
            )}
            {marks[index] === false && (
              <span class="why" id={`why-${index}`}>
                {whatIsWrong(blank, meant(index))}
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
          <b role="status">{checked && `${marks.filter(Boolean).length} of ${blanks.length} right`}</b>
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

function markInWords(isRight: boolean | undefined): string {
  if (isRight === undefined) return "";
  return isRight ? "✓ right" : "✗ wrong";
}
