import { useEffect, useRef } from "preact/hooks";
import type { View } from "../worker/view.js";
import type { Send } from "./use-machine.js";

export function Output({ text }: { text: string }) {
  const screen = useRef<HTMLPreElement>(null);
  useEffect(() => screen.current?.scrollTo(0, screen.current.scrollHeight), [text]);
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: it scrolls, so the keyboard has to reach it
    <pre class="output" ref={screen} role="log" aria-label="Output" tabIndex={0}>
      {text}
    </pre>
  );
}

/** It takes no room until the program has printed something, or wants input. */
export function Console({ view, send }: { view: View | undefined; send: Send }) {
  const field = useRef<HTMLInputElement>(null);
  const isWaiting = view?.stoppedAt === "input";
  useEffect(() => {
    if (isWaiting) field.current?.focus();
  }, [isWaiting]);

  function submit(event: Event): void {
    event.preventDefault();
    if (!field.current) return;
    send({ type: "input", text: `${field.current.value}\n` });
    field.current.value = "";
  }

  const { text = "", ended = true } = view?.input ?? {};
  const takesInput = !ended && (isWaiting || text !== "");
  return (
    <section class="card console" aria-label="Console" hidden={!view?.output && !takesInput}>
      <Output text={view?.output ?? ""} />
      <form class="row" hidden={!takesInput} onSubmit={submit}>
        <input
          ref={field}
          aria-label="Input"
          class={isWaiting ? "waiting" : ""}
          placeholder={isWaiting ? "The program is waiting: type a line" : "Input for the program"}
        />
        <button type="button" onClick={() => send({ type: "input", text: null })}>
          End input
        </button>
      </form>
    </section>
  );
}
