/**
 * What pagewalk-libc.c adds to musl only for a program that names it. Any other program would get more of musl linked in,
 * and so more pages and more faults.
 */

/** Each gives its name to a macro, such as PAGEWALK_QSORT. */
export type Addition = "QSORT" | "ERROR" | "PTHREAD_YIELD" | "ON_EXIT";

/** `text` is all of the program's sources and headers. */
export function additionsFor(text: string): Addition[] {
  const additions: Addition[] = [];
  if (/\bqsort(_r)?\b/.test(text)) additions.push("QSORT");
  if (/["<]error\.h[">]/.test(text)) additions.push("ERROR");
  if (/\bpthread_yield\b/.test(text)) additions.push("PTHREAD_YIELD");
  if (callsOnExit(text)) additions.push("ON_EXIT");
  return additions;
}

/** glibc's `on_exit` has two arguments, and returns an int. A program may have a function of its own with that name. */
function callsOnExit(text: string): boolean {
  return /\bon_exit\s*\([^;{}]{0,400},/.test(text) && !/\bvoid\s+on_exit\b/.test(text);
}

export const macroFor = (addition: Addition): string => `-DPAGEWALK_${addition}`;
