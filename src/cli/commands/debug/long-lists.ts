import { grouped } from "../../../base/numbers.js";
import type { Context } from "./context.js";

const ROWS_BY_DEFAULT = 64;

/** A long list is cut short, unless the command ends in `all`. */
export function limited<T>(
  context: Context,
  items: readonly T[],
  scope: string | undefined,
  show: (items: readonly T[]) => void,
): void {
  const shown = scope === "all" ? items : items.slice(0, ROWS_BY_DEFAULT);
  show(shown);
  if (shown.length < items.length)
    context.say(
      context.style.dim(`… and ${grouped(items.length - shown.length)} more; add \`all\` to see them`),
    );
}
