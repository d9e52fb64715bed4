/** A question's buttons, and what is said of the one that was pressed. Right and wrong differ in sign as well as colour. */
import type { ComponentChildren } from "preact";
import type { QuizAnswer } from "../worker/quiz.js";

interface ChoicesProps {
  readonly answer: QuizAnswer;
  /** Undefined while the question is open. */
  readonly chosen: string | null | undefined;
  onChoose(choice: string): void;
}

export function Choices({ answer, chosen, onChoose }: ChoicesProps) {
  const isOpen = chosen === undefined;
  function classOf(choice: string): string {
    if (isOpen) return "";
    if (choice === answer.choice) return "right";
    return choice === chosen ? "wrong" : "unchosen";
  }
  return answer.choices.map((choice) => (
    <button
      type="button"
      key={choice}
      class={classOf(choice)}
      aria-pressed={choice === chosen}
      onClick={() => isOpen && onChoose(choice)}
    >
      {choice}
    </button>
  ));
}

interface VerdictProps {
  readonly answer: QuizAnswer;
  readonly chosen: string | null;
  readonly children: ComponentChildren;
}

export function Verdict({ answer: { choice }, chosen, children }: VerdictProps) {
  const isWrong = chosen !== null && chosen !== choice;
  const machinesWord = `The machine says “${choice}”.`;
  let opening = isWrong ? `✗ ${machinesWord}` : "✓ Right.";
  if (chosen === null) opening = machinesWord;
  return (
    <p class={isWrong ? "verdict wrong" : "verdict right"}>
      <b>{opening}</b> {children}
    </p>
  );
}
