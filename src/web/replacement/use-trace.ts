import { useLayoutEffect, useState } from "preact/hooks";
import * as v from "valibot";
import { Kept, versioned } from "../work/kept.js";
import { useKept } from "../work/use-kept.js";
import { Base64, fromBase64, toBase64 } from "../work/work.js";

/** A larger one would leave the browser too little room for programs. */
export const MAX_KEPT_TRACE_BYTES = 2 ** 20;

/** Only the latest trace is kept. */
const keptTrace = new Kept({
  prefix: "pagewalk.trace",
  format: versioned("trace", v.object({ name: v.string(), bytes: Base64 })),
  subject: () => "the trace",
});

export interface Trace {
  /** Undefined if no trace is wanted, or if it has to be asked for again. */
  readonly file: File | undefined;
  /** With no file, the trace is forgotten. */
  open(file: File | undefined): void;
}

/** The file of the trace that the address names. */
export function useTrace(name: string | undefined): Trace {
  const [file, setFile] = useState<File>();
  const kept = useKept(() => keptTrace.get());
  // A tab holds on to its own file when another tab keeps one of another name.
  useLayoutEffect(() => {
    if (kept && kept.name === name) setFile(new File([fromBase64(kept.bytes)], kept.name));
  }, [kept, name]);

  // Reading takes a while, and another file may be opened before it is done.
  const [toKeep, setToKeep] = useState<File>();
  useLayoutEffect(() => {
    if (!toKeep || toKeep.size > MAX_KEPT_TRACE_BYTES) return undefined;
    let isWanted = true;
    toKeep.arrayBuffer().then(
      (bytes) => isWanted && keptTrace.set({ name: toKeep.name, bytes: toBase64(new Uint8Array(bytes)) }),
      // The lab reads the file too, and says why it cannot.
      () => {},
    );
    return () => {
      isWanted = false;
    };
  }, [toKeep]);

  return {
    file: file?.name === name ? file : undefined,
    open(next) {
      // An older file of the same name must not come back in the new one's place.
      if (kept && [name, next?.name].includes(kept.name)) keptTrace.forget();
      setFile(next);
      setToKeep(next);
    },
  };
}
