/** The Share button's work. */
import { grouped } from "../../base/numbers.js";
import { type Address, fragmentOf } from "../shell/address.js";
import { urlWith } from "../shell/use-address.js";
import { checkFragmentLength } from "./link.js";
import type { Opened } from "./opened.js";

/** What Share last made. It stays in the address bar, with its notice, until what it was made of changes. */
export interface Shared {
  readonly link: Address;
  readonly notice: string;
  readonly from: { readonly fragment: string; readonly opened: Opened };
}

const SUBJECTS: Readonly<Record<Address["view"], string>> = {
  program: "this program and its settings",
  lesson: "this step of the lesson",
  exercise: "this exercise",
  replacement: "this reference string and these choices",
  entry: "this entry",
  pager: "the pager lab, without your pager,",
};

/** Puts the link on the clipboard, and gives the words that tell the user where it is. */
export async function copyLink(address: Address, cycle: number): Promise<string> {
  const fragment = fragmentOf(address);
  checkFragmentLength(fragment);
  const isCopied = await navigator.clipboard?.writeText(urlWith(fragment)).then(
    () => true,
    () => false,
  );
  // The words outlast the moment, so they name it.
  const moment = address.view === "program" ? `, at cycle ${grouped(cycle)},` : "";
  return `A link to ${SUBJECTS[address.view]}${moment} is ${isCopied ? "on the clipboard, and " : ""}in the address bar.`;
}

export function isStillShared(
  { from }: Shared,
  address: Address | undefined,
  opened: Opened | undefined,
): boolean {
  return address !== undefined && fragmentOf(address) === from.fragment && opened === from.opened;
}
