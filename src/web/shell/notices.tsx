import { useState } from "preact/hooks";
import { storageWarning } from "../work/kept.js";
import { useKept } from "../work/use-kept.js";

/** The latest message, and a warning for as long as some of the user's work is not safe in the browser. */
export function Notices({ message, onDismiss }: { message: string; onDismiss(): void }) {
  const warning = useKept(storageWarning);
  const [dismissed, dismiss] = useState("");
  // A warning that has ended is news if it comes again.
  if (dismissed !== "" && warning === "") dismiss("");
  return (
    <div role="status">
      {warning !== dismissed && <Notice kind="warning" words={warning} onDismiss={() => dismiss(warning)} />}
      <Notice kind="message" words={message} onDismiss={onDismiss} />
    </div>
  );
}

function Notice({
  kind,
  words,
  onDismiss,
}: {
  kind: "warning" | "message";
  words: string;
  onDismiss(): void;
}) {
  if (words === "") return null;
  return (
    <p class={`notice ${kind}`}>
      <span>{words}</span>
      <button type="button" onClick={onDismiss}>
        Dismiss
      </button>
    </p>
  );
}
