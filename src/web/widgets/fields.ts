/** The form's side of `replay`'s flags. */

/** By the flag's name in camel case. */
export const LABELS = {
  format: "Format",
  base: "Base",
  columns: "Columns",
  pageSize: "Page size",
  match: "Match",
  skip: "Skip",
  start: "Start with",
  startAccessed: "Their A bits",
  tlb: "TLB",
  tlbPolicy: "TLB policy",
} as const;

/** As they were typed. */
export type Fields = Readonly<Record<keyof typeof LABELS, string>>;

export const EMPTY_FIELDS = Object.fromEntries(Object.keys(LABELS).map((key) => [key, ""])) as Fields;

/** The reader's messages name flags, and the page has fields. What is in quotes is the user's own text. */
export function inFormsWords(message: string): string {
  const labels: Readonly<Record<string, string>> = LABELS;
  return message.replace(/--match REGEX|(?<!\w)'[^']*'|--([a-z-]+)/g, (text, flag) => {
    if (text === "--match REGEX") return `a pattern in ${LABELS.match}`;
    const key = String(flag).replace(/-(\w)/g, (_, letter: string) => letter.toUpperCase());
    return labels[key] ?? text;
  });
}
