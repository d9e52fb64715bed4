/** The Share button's work. */
import { slimmedElf } from "../../system/programs/slim-elf.js";
import { type Address, fragmentOf } from "../shell/address.js";
import { showFragment } from "../shell/use-address.js";
import { checkFragmentLength } from "./link.js";
import { fromBase64, toBase64, type Work } from "./work.js";

const SUBJECTS: Readonly<Record<Address["view"], string>> = {
  program: "this program, its settings and this cycle",
  lesson: "this step of the lesson",
  exercise: "this exercise",
  replacement: "this reference string and these choices",
  entry: "this entry",
  pager: "the pager lab, without your pager,",
};

export function slimmedWork(work: Work): Work {
  return work.elf === undefined ? work : { ...work, elf: toBase64(slimmedElf(fromBase64(work.elf))) };
}

/** Gives the words that tell the user where the link is. */
export async function shareAddress(address: Address): Promise<string> {
  const fragment = fragmentOf(address);
  checkFragmentLength(fragment);
  showFragment(fragment);
  const isCopied = await navigator.clipboard?.writeText(location.href).then(
    () => true,
    () => false,
  );
  return `A link to ${SUBJECTS[address.view]} is ${isCopied ? "on the clipboard, and " : ""}in the address bar.`;
}
