/** A broken invariant: a bug in pagewalk, never something that a guest or an input can cause. */
export function panic(message: string): never {
  throw new Error(`pagewalk bug: ${message}`);
}
