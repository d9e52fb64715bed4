import { useEffect } from "preact/hooks";

/** Hears of files that are dropped anywhere on the page. */
export function useDrop(onFiles: (files: File[]) => void): void {
  useEffect(() => {
    const intercept = (event: DragEvent): void => {
      if (!event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      event.stopPropagation();
      if (event.type === "drop") onFiles([...event.dataTransfer.files]);
    };
    // On the way down, so that the editor does not paste the file into itself.
    const events = ["dragover", "drop"] as const;
    for (const type of events) addEventListener(type, intercept, true);
    return () => {
      for (const type of events) removeEventListener(type, intercept, true);
    };
  });
}
