import { useEffect, useState } from "preact/hooks";
import { POLICIES } from "../../replacement/policies.js";
import { FilePicker } from "../file-picker.js";
import { download } from "../use-machine.js";
import { Comparison } from "./comparison.js";
import { FieldInputs } from "./field-inputs.js";
import { EMPTY_FIELDS, inFormsWords } from "./fields.js";
import { Grid } from "./grid.js";
import type { Answer, Question } from "./lab-worker.js";

const MS_AFTER_TYPING = 200;

const newWorker = (): Worker => new Worker(new URL("./lab-worker.ts", import.meta.url), { type: "module" });

interface Props {
  readonly isShown: boolean;
  readonly file: File | undefined;
  onFile(file: File | undefined): void;
}

export function Lab({ isShown, file, onFile }: Props) {
  const [text, setText] = useState("1, 2, 3, 4, 1, 2, 5, 1, 2, 3, 4, 5");
  const [fields, setFields] = useState(EMPTY_FIELDS);
  const [policies, setPolicies] = useState(["fifo", "lru", "opt", "clock"]);
  const [frames, setFrames] = useState("1-6");
  const [chosen, setChosen] = useState({ policy: "fifo", frames: 3 });
  const [answer, setAnswer] = useState<Answer>();
  const [isWorking, setWorking] = useState(false);

  const question: Question = { trace: file ?? text, fields, policies: policies.join(","), frames, chosen };

  // A new worker for each question, so that one which takes too long is simply ended.
  useEffect(() => {
    if (!isShown) return undefined;
    const worker = newWorker();
    worker.onmessage = ({ data }: MessageEvent<Answer>) => {
      setAnswer(data);
      setWorking(false);
    };
    const timer = setTimeout(() => worker.postMessage(question), MS_AFTER_TYPING);
    setWorking(true);
    return () => {
      clearTimeout(timer);
      worker.terminate();
    };
  }, [isShown, file, text, fields, policies, frames, chosen]);

  const saveRows = (): void => {
    const worker = newWorker();
    worker.onmessage = ({ data }: MessageEvent<Answer>) => {
      worker.terminate();
      if ("rows" in data) download("references.csv", data.rows);
      else setAnswer(data);
    };
    worker.postMessage({ ...question, wantsRows: true });
  };

  const toggle = (name: string): void =>
    setPolicies(policies.includes(name) ? policies.filter((each) => each !== name) : [...policies, name]);
  return (
    <div class="lab">
      <form class="card" onSubmit={(event) => event.preventDefault()}>
        {file ? (
          <p class="row">
            <b class="grow">{file.name}</b>
            <button type="button" onClick={() => onFile(undefined)}>
              Type a string instead
            </button>
          </p>
        ) : (
          <label>
            Reference string (3w writes page 3)
            <textarea rows={3} value={text} onInput={({ currentTarget }) => setText(currentTarget.value)} />
          </label>
        )}
        <p class="row">
          <FilePicker label="Open a trace…" onFiles={([first]) => onFile(first)} />
          <span class="more">or drop one here</span>
        </p>
        <FieldInputs fields={fields} onChange={setFields} />
        <label>
          Frames (3,4 or 1-16 or 4-256:x2)
          <input value={frames} onInput={({ currentTarget }) => setFrames(currentTarget.value)} />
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
      <div class="column" aria-busy={isWorking}>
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
            <Grid findings={answer} isWorking={isWorking && file !== undefined} onSaveRows={saveRows} />
            <Comparison findings={answer} onChoose={setChosen} />
          </>
        )}
      </div>
    </div>
  );
}
