import { useEffect, useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import type { Position } from "../work/link.js";
import type { Detail } from "../worker/detail.js";
import type { Job, Loaded, Reply, Request } from "../worker/protocol.js";
import type { View } from "../worker/view.js";

export type Send = (request: Request) => void;

export interface MachineInWorker {
  readonly send: Send;
  readonly loaded: Loaded | undefined;
  /** The moment on show. There is none while `view` is still that of the program before. */
  readonly position: Position | undefined;
  /** There is none of a program that has failed to load, since what the one before did would only mislead. */
  readonly view: View | undefined;
  readonly detail: Detail | undefined;
  closeDetail(): void;
}

const MS_AFTER_TYPING = 350;

let loads = 0;

export function download(name: string, contents: Uint8Array | Blob | string): void {
  const url = URL.createObjectURL(new Blob([contents as BlobPart], { type: "application/octet-stream" }));
  Object.assign(document.createElement("a"), { href: url, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(url), 10_000);
}

/** A machine in a worker of its own, which ends when the component does. A job that `isTyped` waits for more typing. */
export function useMachine(
  job: Job | undefined,
  tell: (message: string) => void,
  isTyped = false,
): MachineInWorker {
  const [loaded, setLoaded] = useState<Loaded & { id: number }>();
  const [lastView, setView] = useState<View>();
  const [detail, setDetail] = useState<Detail>();
  const id = useMemo(() => ++loads, [job]);
  const worker = useMemo(() => {
    const worker = new Worker(new URL("../worker/machine-worker.ts", import.meta.url), { type: "module" });
    worker.onerror = () =>
      tell(
        "The machine's worker could not be started. The page has to be served over HTTP, as `pagewalk web` does.",
      );
    worker.onmessage = ({ data }: MessageEvent<Reply>) => {
      if (data.type === "loaded") {
        setLoaded(data);
        if (data.remark) tell(data.remark);
      } else if (data.type === "detail") setDetail(data.detail);
      else if (data.type === "download") download(data.name, data.bytes);
      else if (data.type === "failed") tell(`The machine stopped: ${data.message}.`);
      else {
        setView(data.view);
        requestAnimationFrame(() => worker.postMessage({ type: "drawn" }));
      }
    };
    return worker;
  }, []);
  useEffect(() => () => worker.terminate(), []);

  /** A job that has not been sent yet, and then what its machine is to be asked. */
  const held = useRef<Request[]>([]);
  function sendHeld(): void {
    for (const request of held.current.splice(0)) worker.postMessage(request);
  }
  useLayoutEffect(() => {
    if (!job) return undefined;
    held.current = [{ type: "load", id, job }];
    const timer = setTimeout(sendHeld, isTyped ? MS_AFTER_TYPING : 0);
    return () => clearTimeout(timer);
  }, [job]);

  /** Typing itself sends breakpoints and a lesson's question. Any other request shows that the typing is over. */
  const send: Send = (request) => {
    if (request.type === "ask" && held.current.length > 0) {
      held.current.push(request);
      return;
    }
    if (request.type !== "breakpoints") sendHeld();
    worker.postMessage(request);
  };

  const view = loaded?.problem ? undefined : lastView;
  const isReady = view !== undefined && loaded?.id === id;
  return {
    send,
    loaded,
    position: isReady
      ? { cycle: view.cycle, input: view.input.text, inputEnded: view.input.ended }
      : undefined,
    view,
    detail,
    closeDetail: () => setDetail(undefined),
  };
}
