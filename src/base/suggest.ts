import { distance } from "fastest-levenshtein";

/** "; did you mean 'clock'?", or nothing when no name is close. */
export function didYouMean(word: string, names: Iterable<string>): string {
  const typed = word.toLowerCase();
  const letters = (text: string): string => [...text].sort().join("");
  let best: string | undefined;
  let bestDistance = Math.max(1, Math.min(3, Math.floor(typed.length / 2.5))) + 1;
  for (const name of names) {
    if (name === word || Math.abs(name.length - typed.length) > bestDistance) continue;
    const candidate = name.toLowerCase();
    let edits = distance(typed, candidate);
    // Two swapped letters are one typing mistake, and a likelier one than a wrong letter.
    if (edits === 2 && letters(typed) === letters(candidate)) edits = 0.5;
    if (edits < bestDistance) {
      best = name;
      bestDistance = edits;
    }
  }
  return best === undefined ? "" : `; did you mean '${best}'?`;
}
