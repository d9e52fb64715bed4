import { Fingerprint } from "../../lab/checker/fingerprint.js";

/** Stands in storage for a text that is too long to keep twice. */
export function hashOf(text: string): string {
  const hash = new Fingerprint();
  hash.add(text);
  return hash.text;
}
