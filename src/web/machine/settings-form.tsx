import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { POLICY_NAMES } from "../../replacement/policies.js";
import { PROCESSORS } from "../../system/settings/processors.js";
import { labelOf, SETTING_KEYS, SETTINGS, type Setting } from "../../system/settings/settings.js";
import { PLACES } from "../picture/places.js";
import type { Work } from "../work/work.js";
import type { Loaded } from "../worker/protocol.js";

interface Props {
  readonly work: Work;
  readonly header: Readonly<Record<string, string>>;
  readonly problem: string | undefined;
  onChange(changes: Partial<Work>): void;
}

const GROUPS = [...new Set(SETTING_KEYS.map((key) => SETTINGS[key].group))];

/** An empty field has the value that the program's header or `cpu` gives, or else the usual one. */
export function SettingsForm({ work, header, problem, onChange }: Props) {
  /** The problem is told under this setting, where the user is looking, or else at the top. */
  const [latestKey, setLatestKey] = useState<string>();
  const { cpu } = { ...header, ...work.settings };
  const preset = Object.entries(PROCESSORS).find(([name]) => name === cpu)?.[1];
  const beneath: Record<string, string> =
    "cpu" in work.settings ? { ...header, ...preset } : { ...preset, ...header };

  function set(key: string, value: string): void {
    setLatestKey(key);
    const others = Object.entries(work.settings).filter(([each]) => each !== key);
    onChange({ settings: Object.fromEntries(value.trim() === "" ? others : [...others, [key, value]]) });
  }

  return (
    <form class="settings" onSubmit={(event) => event.preventDefault()}>
      <p class="row" onInput={() => setLatestKey(undefined)}>
        <label data-place={PLACES.setting("args")}>
          Arguments{" "}
          <input value={work.args} onInput={({ currentTarget }) => onChange({ args: currentTarget.value })} />
        </label>
        <button type="button" onClick={() => onChange({ settings: {} })}>
          Reset the settings
        </button>
        <span class="more">Any change starts the run again.</span>
      </p>
      {problem && latestKey === undefined && <Problem message={problem} />}
      {GROUPS.map((group) => (
        <fieldset key={group}>
          <legend>{group}</legend>
          {SETTING_KEYS.filter((key) => SETTINGS[key].group === group).map((key) => {
            const {
              usual,
              help,
              placeholder,
              choices = placeholder ? undefined : ["off", "on"],
            }: Setting = SETTINGS[key];
            const given = work.settings[key];
            const otherwise = beneath[key] ?? usual;
            const shared = { id: `setting-${key}`, "aria-describedby": `help-${key}` };
            return (
              <div key={key} data-place={PLACES.setting(key)}>
                <label for={shared.id}>{labelOf(key)}</label>
                {choices ? (
                  <select
                    {...shared}
                    value={given ?? otherwise}
                    onChange={({ currentTarget }) => set(key, currentTarget.value)}
                  >
                    {choices.map((choice) => (
                      <option key={choice}>{choice}</option>
                    ))}
                  </select>
                ) : (
                  <input
                    {...shared}
                    list={key === "policy" ? "policies" : undefined}
                    value={given ?? ""}
                    placeholder={otherwise}
                    onInput={({ currentTarget }) => set(key, currentTarget.value)}
                  />
                )}
                <span class="more" id={`help-${key}`}>
                  {help}
                </span>
                {problem && latestKey === key && <Problem message={problem} />}
              </div>
            );
          })}
        </fieldset>
      ))}
      <datalist id="policies">
        {POLICY_NAMES.map((name) => (
          <option key={name} value={name} />
        ))}
      </datalist>
    </form>
  );
}

/** Why the machine cannot start, unless that is a mistake in a line of the program. */
export function problemInSettings(loaded: Loaded | undefined): string | undefined {
  return loaded?.problem?.diagnostics.length === 0 ? loaded.problem.message : undefined;
}

function Problem({ message }: { message: string }) {
  const box = useRef<HTMLPreElement>(null);
  useLayoutEffect(() => {
    box.current?.scrollIntoView({ block: "nearest" });
  }, [message]);
  return (
    <pre class="problem" role="alert" ref={box}>
      {message}
    </pre>
  );
}
