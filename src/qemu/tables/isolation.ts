/**
 * With page-table isolation, Linux gives each process two top tables, side by side. The kernel runs under the first,
 * which has XD over all user pages. User code runs under the second, which leads to the same tables without it.
 */
import { PAGE_SIZE } from "../../base/page.js";
import { isPresent, NO_EXECUTE, USER } from "../../hardware/mmu/entry.js";
import type { Level } from "../../hardware/modes/mode.js";
import { asMemory, frameHolding, type Space } from "./space.js";

/** The root that user code runs under, if this is the kernel's one of such a pair. */
export async function findUserRoot({ guest, mode, root }: Space): Promise<number | undefined> {
  const { format } = mode;
  if (format.arch !== "x86-64") return undefined;
  const [first, second] = await guest.readFrames([frameHolding(root), frameHolding(root) + 1]);
  if (!first || !second) return undefined;
  for (let index = 0; index < (mode.levels[0] as Level).entries / 2; index++) {
    const kernels = format.load(asMemory(first), index * format.bytes);
    const users = format.load(asMemory(second), index * format.bytes);
    if (!isPresent(kernels.value)) continue;
    const flags = format.decode(kernels);
    const isSameTable = isPresent(users.value) && format.frameIn(users, 0) === format.frameIn(kernels, 0);
    const isPair = isSameTable && flags & USER && flags & NO_EXECUTE && !(format.decode(users) & NO_EXECUTE);
    return isPair ? root + PAGE_SIZE : undefined;
  }
  return undefined;
}
