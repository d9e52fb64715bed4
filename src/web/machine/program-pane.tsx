import { useEffect, useState } from "preact/hooks";
import { DEMOS } from "../../system/programs/demos.js";
import { FilePicker } from "../widgets/file-picker.js";
import { savedIds } from "../work/saved.js";
import type { Opened, Workbench } from "../work/use-work.js";
import type { Loaded } from "../worker/protocol.js";
import { Editor } from "./editor.js";
import { ASSEMBLY, C } from "./editor-extensions.js";
import { download, type Send } from "./use-machine.js";

interface Props {
  readonly workbench: Workbench;
  readonly opened: Opened;
  readonly loaded: Loaded | undefined;
  readonly line: number | null;
  readonly send: Send;
}

export function ProgramPane({ workbench, opened: { id, work }, loaded, line, send }: Props) {
  const [breakpoints, setBreakpoints] = useState<readonly number[]>([]);
  useEffect(() => send({ type: "breakpoints", lines: breakpoints }), [breakpoints, loaded]);
  const saved = savedIds();
  const yours = [...new Set([...saved, id])].filter((each) => !DEMOS.has(each));
  const isElf = work.elf !== undefined;
  const isC = isElf && loaded?.listing?.isC === true;
  const discard = (): void => {
    if (confirm(DEMOS.has(id) ? `Throw away your changes to ${id}?` : `Delete ${id} from this browser?`))
      workbench.discard();
  };
  return (
    <section class="card program" aria-label="Program">
      <div class="row">
        <select
          aria-label="Program"
          value={id}
          onChange={({ currentTarget }) => workbench.open(currentTarget.value)}
        >
          {[...DEMOS.keys()].map((name) => (
            <option key={name} value={name}>
              {saved.includes(name) ? `${name} (edited)` : name}
            </option>
          ))}
          {yours.map((name) => (
            <option key={name} value={name}>
              {name}
            </option>
          ))}
        </select>
        <FilePicker label="Open…" onFiles={workbench.add} />
        {!isElf && (
          <button
            type="button"
            onClick={() => download(DEMOS.has(work.name) ? `${work.name}.s` : work.name, work.source)}
          >
            Download
          </button>
        )}
        {saved.includes(id) && (
          <button type="button" onClick={discard}>
            {DEMOS.has(id) ? "Revert" : "Delete"}
          </button>
        )}
      </div>
      <Editor
        key={`${id} ${isC}`}
        label="Source code. F9 sets a breakpoint."
        language={isC ? C : ASSEMBLY}
        text={isElf ? (loaded?.listing?.text ?? "") : work.source}
        isReadOnly={isElf}
        line={line}
        diagnostics={loaded?.problem?.diagnostics}
        onChange={(source) => workbench.change({ source })}
        onBreakpoints={setBreakpoints}
      />
    </section>
  );
}
