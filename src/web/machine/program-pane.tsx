import { useEffect, useState } from "preact/hooks";
import { DEMOS } from "../../system/programs/demos.js";
import { FilePicker } from "../widgets/file-picker.js";
import type { Opened } from "../work/opened.js";
import { savedPrograms } from "../work/saved.js";
import { SERVED_FRAGMENT, servedAdditions } from "../work/served.js";
import { useKept } from "../work/use-kept.js";
import type { Workbench } from "../work/use-work.js";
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

export function ProgramPane({ workbench, opened, loaded, line, send }: Props) {
  const { id, work } = opened;
  const [breakpoints, setBreakpoints] = useState<readonly number[]>([]);
  useEffect(() => send({ type: "breakpoints", lines: breakpoints }), [breakpoints, loaded]);
  const isElf = work.elf !== undefined;
  const isC = isElf && loaded?.listing?.isC === true;
  return (
    <section class="card program" aria-label="Program">
      <div class="row">
        <ProgramList workbench={workbench} opened={opened} />
        <FilePicker label="Open…" onFiles={workbench.add} />
        {!isElf && (
          <button
            type="button"
            onClick={() => download(DEMOS.has(work.name) ? `${work.name}.s` : work.name, work.source)}
          >
            Download
          </button>
        )}
        <DiscardButton workbench={workbench} opened={opened} />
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

/** The served program's value in the list, where any other has its id. */
const SERVED = `#${SERVED_FRAGMENT}`;

function ProgramList({ workbench, opened: { id, served } }: Pick<Props, "workbench" | "opened">) {
  const saved = useKept(() => savedPrograms.names(), isSameList);
  const yours = [...new Set(served ? saved : [...saved, id])].filter((each) => !DEMOS.has(each));
  const choose = (value: string) =>
    value === SERVED ? workbench.follow(SERVED_FRAGMENT) : workbench.open(value);
  return (
    <select
      aria-label="Program"
      value={served ? SERVED : id}
      onChange={({ currentTarget }) => choose(currentTarget.value)}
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
      {workbench.servedName && <option value={SERVED}>{`${workbench.servedName} (served)`}</option>}
    </select>
  );
}

function isSameList(first: readonly string[], second: readonly string[]): boolean {
  return first.length === second.length && first.every((each, index) => each === second[index]);
}

function DiscardButton({
  workbench,
  opened: { id, work, isBorrowed, served },
}: Pick<Props, "workbench" | "opened">) {
  const hasChanges = useKept(() =>
    served
      ? servedAdditions.get(work.name) !== undefined
      : !isBorrowed && savedPrograms.get(id) !== undefined,
  );
  if (!hasChanges) return null;
  const hasOriginal = served !== undefined || DEMOS.has(id);
  const question = hasOriginal
    ? `Throw away your changes to ${work.name}?`
    : `Delete ${id} from this browser?`;
  return (
    <button type="button" onClick={() => confirm(question) && workbench.discard()}>
      {hasOriginal ? "Revert" : "Delete"}
    </button>
  );
}
