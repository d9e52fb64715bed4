/** What has been put into the replacement lab, and how an address spells that. */
import { InputError } from "../../base/input-error.js";
import { POLICY_NAMES } from "../../replacement/policies.js";
import { EMPTY_FIELDS, type Fields } from "../widgets/fields.js";

export interface ReplacementForm {
  readonly references: string;
  /** The name of the file that is read in place of `references`. */
  readonly trace?: string | undefined;
  readonly fields: Fields;
  readonly policies: readonly string[];
  readonly frames: string;
  /** The case whose grid is drawn. */
  readonly chosen: { readonly policy: string; readonly frames: number };
  /** How many of the grid's columns are filled in. With none given, all are. */
  readonly columns?: number | undefined;
  /** Whether each cell of the grid also has what the policy keeps about that frame. */
  readonly showsState?: boolean;
}

export const FIRST_REPLACEMENT: ReplacementForm = {
  references: "1, 2, 3, 4, 1, 2, 5, 1, 2, 3, 4, 5",
  fields: EMPTY_FIELDS,
  policies: ["fifo", "lru", "opt", "clock"],
  frames: "1-6",
  chosen: { policy: "fifo", frames: 3 },
};

export function replacementQuery({
  references,
  trace,
  fields,
  policies,
  frames,
  chosen,
  columns,
  showsState,
}: ReplacementForm): URLSearchParams {
  const filled = Object.entries(fields).filter(([, text]) => text !== "");
  return new URLSearchParams({
    refs: references,
    ...(trace !== undefined && { trace }),
    policies: policies.join(" "),
    frames,
    grid: `${chosen.policy} ${chosen.frames}`,
    ...Object.fromEntries(filled),
    ...(columns !== undefined && { at: String(columns) }),
    ...(showsState && { state: "on" }),
  });
}

export function replacementFormIn(query: URLSearchParams): ReplacementForm {
  const usual = FIRST_REPLACEMENT;
  const policies = query.get("policies")?.split(" ").filter(Boolean) ?? usual.policies;
  if (!policies.every((policy) => POLICY_NAMES.some((name) => name === policy)))
    throw new InputError(`a policy is one of ${POLICY_NAMES.join(", ")}`);
  const [policy, frames] = query.get("grid")?.split(" ") ?? [];
  const fields = Object.keys(EMPTY_FIELDS).map((key) => [key, query.get(key) ?? ""]);
  const at = query.get("at") ?? "";
  if (!/^\d*$/.test(at)) throw new InputError("'at' is a number of references");
  const state = query.get("state") ?? "off";
  if (state !== "on" && state !== "off") throw new InputError("'state' is on or off");
  return {
    ...(state === "on" && { showsState: true }),
    columns: at === "" ? undefined : Number(at),
    references: query.get("refs") ?? usual.references,
    trace: query.get("trace") ?? undefined,
    fields: Object.fromEntries(fields),
    policies: [...new Set(policies)],
    frames: query.get("frames") ?? usual.frames,
    chosen: policy ? { policy, frames: Number(frames) || 1 } : usual.chosen,
  };
}
