import { byteSize } from "../../base/numbers.js";
import { PLACES } from "../picture/places.js";
import { FilePicker } from "../widgets/file-picker.js";
import type { Workbench } from "../work/use-work.js";
import type { Work } from "../work/work.js";
import type { View } from "../worker/view.js";
import type { Send } from "./use-machine.js";

interface Props {
  readonly workbench: Workbench;
  readonly work: Work;
  readonly view: View | undefined;
  readonly send: Send;
}

export function Files({ workbench, work, view, send }: Props) {
  const names = [...new Set([...work.files, ...(view?.files ?? [])].map(({ name }) => name))];
  return (
    <>
      <p class="row">
        <FilePicker label="Add a file…" onFiles={workbench.add} />
        <span class="more">
          Or drop one on the page. The program opens it by its name, and your original is never changed.
        </span>
      </p>
      <ul class="files">
        {names.map((name) => {
          const file = view?.files.find((each) => each.name === name);
          return (
            <li key={name} class="row" data-place={PLACES.file(name)}>
              <b>{name}</b>
              <span class="more">
                {file && `${byteSize(file.size)}${file.changed ? ", changed by the run" : ""}`}
              </span>
              {file && (
                <button
                  type="button"
                  aria-label={`Download ${name}`}
                  onClick={() => send({ type: "download", name })}
                >
                  Download
                </button>
              )}
              {work.files.some((each) => each.name === name) && (
                <button
                  type="button"
                  aria-label={`Remove ${name}`}
                  onClick={() => workbench.change({ files: work.files.filter((each) => each.name !== name) })}
                >
                  Remove
                </button>
              )}
            </li>
          );
        })}
      </ul>
    </>
  );
}
