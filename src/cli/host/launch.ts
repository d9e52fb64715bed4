/** What the bundle and `launcher.ts` agree on. In the bundle, `import.meta.url` is the launcher's. */

/** The first word that a worker thread is started with. No command line can hold it. */
export const AS_WORKER = "\0worker";

declare const importByLauncher: (url: string) => Promise<{ default?: unknown }>;

/** Code that comes from saved bytecode cannot use `import` itself. */
export function importFile(url: string): Promise<{ default?: unknown }> {
  return importByLauncher(url);
}
