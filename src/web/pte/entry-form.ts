/** What has been put into the PTE inspector, and how an address spells that. */
import { InputError } from "../../base/input-error.js";
import { ARCHES, type Arch } from "../../explain/entries/layouts.js";

export interface EntryForm {
  /** As it was typed. */
  readonly text: string;
  readonly arch: Arch;
  readonly isDirectory: boolean;
  readonly writeProtect: boolean;
}

export const FIRST_ENTRY: EntryForm = {
  text: "0x00003225",
  arch: "ia32",
  isDirectory: false,
  writeProtect: true,
};

export function entryQuery({ text, arch, isDirectory, writeProtect }: EntryForm): URLSearchParams {
  const query = new URLSearchParams({ value: text, layout: arch });
  if (isDirectory) query.set("directory", "1");
  if (!writeProtect) query.set("wp", "0");
  return query;
}

export function entryFormIn(query: URLSearchParams): EntryForm {
  const arch = ARCHES.find((each) => each === (query.get("layout") ?? FIRST_ENTRY.arch));
  if (!arch) throw new InputError(`an entry's layout is one of ${ARCHES.join(", ")}`);
  return {
    text: query.get("value") ?? FIRST_ENTRY.text,
    arch,
    isDirectory: query.get("directory") === "1",
    writeProtect: query.get("wp") !== "0",
  };
}
