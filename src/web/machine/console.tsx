import { useEffect, useLayoutEffect, useRef } from "preact/hooks";
import * as v from "valibot";
import { Kept, versioned } from "../work/kept.js";
import { useKept } from "../work/use-kept.js";
import type { MachineInWorker } from "./use-machine.js";

/** What each program was last given, by its name. A new run starts with no input, and can be given this again. */
const lastInputs = new Kept({
  prefix: "pagewalk.input.",
  format: versioned("input", v.object({ text: v.string(), ended: v.boolean() })),
  subject: (name) => `the input of “${name}”`,
  maxLength: 64 * 2 ** 10,
});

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
export function Console({
  machine: { view, position, send },
  name,
}: {
  machine: MachineInWorker;
  name: string;
}) {
  const field = useRef<HTMLInputElement>(null);
  const isWaiting = view?.stoppedAt === "input";
  useEffect(() => {
    if (isWaiting) field.current?.focus();
  }, [isWaiting]);

  const { text = "", ended = true } = view?.input ?? {};
  const last = useKept(() => lastInputs.get(name));
  useLayoutEffect(() => {
    if (position && text !== "") lastInputs.set({ text, ended }, name);
  }, [text, ended]);

  function sendField(ending: string): void {
    if (!field.current) return;
    send({ type: "input", text: field.current.value + ending });
    field.current.value = "";
  }

  function submit(event: Event): void {
    event.preventDefault();
    sendField("\n");
  }

  function endInput(): void {
    if (field.current?.value) sendField("");
    send({ type: "input", text: null });
  }

  function repeatLast(): void {
    if (!last) return;
    send({ type: "input", text: last.text });
    if (last.ended) send({ type: "input", text: null });
  }

  const takesInput = !ended && (isWaiting || text !== "");
  return (
    <section class="card console" aria-label="Console" hidden={!view?.output && !takesInput}>
      <Output text={view?.output ?? ""} />
      <form class="row" hidden={!takesInput} onSubmit={submit}>
        <input
          ref={field}
          aria-label="Input"
          class={isWaiting ? "waiting" : ""}
          placeholder={isWaiting ? "Type a line" : "More input"}
        />
        {last && text === "" && (
          <button type="button" title={last.text} onClick={repeatLast}>
            As last time
          </button>
        )}
        <button type="button" onClick={endInput}>
          End input
        </button>
      </form>
    </section>
  );
}
