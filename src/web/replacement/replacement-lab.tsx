import { useEffect, useState } from "preact/hooks";
import { byteSize } from "../../base/numbers.js";
import { POLICIES } from "../../replacement/policies.js";
import { download } from "../machine/use-machine.js";
import { FieldInputs } from "../widgets/field-inputs.js";
import { inFormsWords } from "../widgets/fields.js";
import { FilePicker } from "../widgets/file-picker.js";
import { Comparison } from "./comparison.js";
import { Grid } from "./grid.js";
import type { ReplacementForm } from "./replacement-form.js";
import type { ReplayReply, ReplayRequest } from "./replay-worker.js";
import { MAX_KEPT_TRACE_BYTES } from "./use-trace.js";

const MS_AFTER_TYPING = 200;

const newWorker = (): Worker =>
  new Worker(new URL("./replay-worker.ts", import.meta.url), { type: "module" });

interface Props {
  readonly isShown: boolean;
  readonly form: ReplacementForm;
  readonly file: File | undefined;
  onChange(form: ReplacementForm): void;
  onFile(file: File | undefined): void;
}

export function ReplacementLab({ isShown, form, file, onChange, onFile }: Props) {
  const { references, fields, policies, frames, chosen } = form;
  const change = (changes: Partial<ReplacementForm>): void => onChange({ ...form, ...changes });
  const [lastAnswer, setAnswer] = useState<ReplayReply>();
  const [isWorking, setWorking] = useState(false);

  const question: ReplayRequest = {
    trace: file ?? references,
    fields,
    policies: policies.join(","),
    frames,
    chosen,
  };

  const isTraceMissing = form.trace !== undefined && !file;
  const answer = isTraceMissing ? undefined : lastAnswer;

  // A new worker for each question, so that one which takes too long is simply ended.
  useEffect(() => {
    if (!isShown || isTraceMissing) return undefined;
    const worker = newWorker();
    worker.onmessage = ({ data }: MessageEvent<ReplayReply>) => {
      setAnswer(data);
      setWorking(false);
    };
    const timer = setTimeout(() => worker.postMessage(question), MS_AFTER_TYPING);
    setWorking(true);
    return () => {
      clearTimeout(timer);
      worker.terminate();
    };
  }, [isShown, isTraceMissing, file, references, fields, policies, frames, chosen]);

  const saveRows = (): void => {
    const worker = newWorker();
    worker.onmessage = ({ data }: MessageEvent<ReplayReply>) => {
      worker.terminate();
      if ("rows" in data) download("references.csv", data.rows);
      else setAnswer(data);
    };
    worker.postMessage({ ...question, wantsRows: true });
  };

  const toggle = (name: string): void =>
    change({
      policies: policies.includes(name) ? policies.filter((each) => each !== name) : [...policies, name],
    });
  return (
    <div class="lab">
      <form class="card" onSubmit={(event) => event.preventDefault()}>
        {form.trace !== undefined ? (
          <p class="row">
            <b class="grow">{form.trace}</b>
            <button type="button" onClick={() => onFile(undefined)}>
              Type a string instead
            </button>
          </p>
        ) : (
          <label>
            Reference string (3w writes page 3)
            <textarea
              rows={3}
              value={references}
              onInput={({ currentTarget }) => change({ references: currentTarget.value, columns: undefined })}
            />
          </label>
        )}
        {isTraceMissing && (
          <p class="problem" role="alert">
            {`Open “${form.trace}” again. The browser keeps only the latest trace, and only one of up to ${byteSize(MAX_KEPT_TRACE_BYTES)}.`}
          </p>
        )}
        <p class="row">
          <FilePicker label="Open a trace…" onFiles={([first]) => onFile(first)} />
          <span class="more">or drop one here</span>
        </p>
        <FieldInputs fields={fields} onChange={(fields) => change({ fields })} />
        <label>
          Frames (3,4 or 1-16 or 4-256:x2)
          <input value={frames} onInput={({ currentTarget }) => change({ frames: currentTarget.value })} />
        </label>
        <fieldset>
          <legend>Policies</legend>
          {POLICIES.map(({ name, summary }) => (
            <label key={name} title={`Evicts: ${summary}`}>
              <input type="checkbox" checked={policies.includes(name)} onChange={() => toggle(name)} /> {name}
            </label>
          ))}
        </fieldset>
      </form>
      <div class="column" aria-busy={isWorking && !isTraceMissing}>
        {answer && "mistake" in answer && (
          <p class="card problem" role="alert">
            {inFormsWords(answer.mistake)}
          </p>
        )}
        {answer && "results" in answer && (
          <>
            {answer.warnings.map((warning) => (
              <p key={warning} class="card problem" role="status">
                {inFormsWords(warning)}
              </p>
            ))}
            <Grid
              findings={answer}
              isShown={isShown}
              isWorking={isWorking && file !== undefined}
              columns={form.columns}
              onColumns={(columns) => change({ columns })}
              showsState={form.showsState === true}
              onShowsState={(showsState) => change({ showsState })}
              onSaveRows={saveRows}
            />
            <Comparison findings={answer} onChoose={(chosen) => change({ chosen })} />
          </>
        )}
      </div>
    </div>
  );
}
