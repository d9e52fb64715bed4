import { useEffect, useRef } from "preact/hooks";
import type { Send } from "../use-machine.js";
import type { View } from "../worker/view.js";

export function Console({ view, send }: { view: View | undefined; send: Send }) {
  const screen = useRef<HTMLPreElement>(null);
  const field = useRef<HTMLInputElement>(null);
  const isWaiting = view?.stoppedAt === "input";
  useEffect(() => screen.current?.scrollTo(0, screen.current.scrollHeight), [view?.output]);
  useEffect(() => {
    if (isWaiting) field.current?.focus();
  }, [isWaiting]);

  function submit(event: Event): void {
    event.preventDefault();
    if (!field.current) return;
    send({ type: "input", text: `${field.current.value}\n` });
    field.current.value = "";
  }

  const hasEnded = view?.input.ended ?? true;
  return (
    <section class="card console" aria-label="Console">
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: it scrolls, so the keyboard has to reach it */}
      <pre ref={screen} role="log" aria-label="Output" tabIndex={0}>
        {view?.output}
      </pre>
      <form class="row" onSubmit={submit}>
        <input
          ref={field}
          aria-label="Input"
          class={isWaiting ? "waiting" : ""}
          disabled={hasEnded}
          placeholder={isWaiting ? "The program is waiting: type a line" : "Input for the program"}
        />
        <button type="button" disabled={hasEnded} onClick={() => send({ type: "input", text: null })}>
          End input
        </button>
      </form>
    </section>
  );
}
