/** The runs of a stage's generated program. Programs that are written by hand miss states, and these find them. */
import type { SettingValues } from "../../system/settings/settings.js";

export interface GeneratedRun {
  readonly programs: readonly string[];
  readonly settings: SettingValues;
  readonly variant?: number;
  readonly straddles: true;
}

/**
 * The first `fixed` runs have seeds of their own, so a mistake that one of them finds is found at every seed.
 * The rest vary with the seed, so that a pager cannot be fitted to the runs. They take the `machines` in turn.
 */
export function generatedRuns(
  programs: readonly string[],
  machines: readonly SettingValues[],
  { fixed, varied }: { readonly fixed: number; readonly varied: number },
): GeneratedRun[] {
  return Array.from({ length: fixed + varied }, (_, index) => {
    const machine = machines[index % machines.length] ?? {};
    if (index >= fixed) return { programs, settings: machine, variant: index, straddles: true };
    return { programs, settings: { ...machine, seed: index + 1 }, straddles: true };
  });
}
