import { byteSize } from "../../base/numbers.js";
import { decodeText, splitLines } from "../../base/text.js";
import { LAB_FILES } from "../../lab/files.generated.js";
import { MAX_SOURCE_BYTES } from "../../lab/loading/host.js";
import { Kept, PLAIN_TEXT } from "../work/kept.js";
import { useKept } from "../work/use-kept.js";

/** The starter's opening comment tells of files and a command, which the page has as tabs and a button. */
export const STARTER = (LAB_FILES.get("pager.ts") ?? "").replace(
  /^(\/\/.*\n)+/,
  "// Your pager. The Calls tab has every call that you can make.\n",
);

/** Plain text can always be read back. */
const keptPager = new Kept({ prefix: "pagewalk.pager", format: PLAIN_TEXT, subject: () => "your pager" });

export interface PagerText {
  readonly text: string;
  change(text: string): void;
  /** These two ask first, if there is work to lose. */
  reset(): void;
  open(file: File): Promise<void>;
}

/** The student's pager, which is saved at every change. */
export function usePagerText(tell: (message: string) => void): PagerText {
  const text = useKept(() => keptPager.get()) ?? STARTER;
  const change = (next: string): void => keptPager.set(next);

  function replace(next: string, name: string): void {
    const hasWork = text !== STARTER && text !== next;
    if (!hasWork || confirm(`Replace your pager with ${name}? To keep it, cancel and download it first.`))
      change(next);
  }

  async function open(file: File): Promise<void> {
    const name = `“${file.name}”`;
    if (!/\.(m?[jt]s)$/i.test(file.name)) {
      tell(`${name} is not TypeScript or JavaScript. A pager in C is checked with \`pagewalk lab check\`.`);
    } else if (file.size > MAX_SOURCE_BYTES) {
      tell(`${name} is larger than the limit of ${byteSize(MAX_SOURCE_BYTES)}.`);
    } else {
      const bytes = await file.arrayBuffer().catch(() => tell(`${name} could not be read.`));
      if (bytes) replace(splitLines(decodeText(new Uint8Array(bytes)).text).join("\n"), name);
    }
  }

  return { text, change, open, reset: () => replace(STARTER, "the starter") };
}
