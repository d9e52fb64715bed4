import { useState } from "preact/hooks";
import { storageWarnings } from "../work/kept.js";
import { useKept } from "../work/use-kept.js";

/** The latest message, and a warning for as long as some of the user's work is not safe in the browser. */
export function Notices({ message, onDismiss }: { message: string; onDismiss(): void }) {
  const warning = useKept(() => storageWarnings().join(" "));
  const [dismissed, dismiss] = useState("");
  // A warning that has ended is news if it comes again.
  if (dismissed !== "" && warning === "") dismiss("");
  return (
    <div role="status">
      {warning !== dismissed && <Notice words={warning} onDismiss={() => dismiss(warning)} />}
      <Notice words={message} onDismiss={onDismiss} />
    </div>
  );
}

function Notice({ words, onDismiss }: { words: string; onDismiss(): void }) {
  if (words === "") return null;
  return (
    <p class="notice">
      <span>{words}</span>
      <button type="button" onClick={onDismiss}>
        Dismiss
      </button>
    </p>
  );
}
