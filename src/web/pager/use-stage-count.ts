import * as v from "valibot";
import { STAGES, USUAL_STAGES } from "../../lab/stages/stages.js";
import { Kept, versioned } from "../work/kept.js";
import { useKept } from "../work/use-kept.js";

const keptCount = new Kept({
  prefix: "pagewalk.stages",
  format: versioned("count", v.picklist([USUAL_STAGES.length, STAGES.length])),
});

/** How many stages Check goes through. The last is checked only if the student asks for it. */
export function useStageCount(): [number, (count: number) => void] {
  const count = useKept(() => keptCount.get()) ?? USUAL_STAGES.length;
  return [count, (next) => keptCount.set(next)];
}
