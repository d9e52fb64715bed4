/** Something that watches a stretch of a run. */
export interface Recorder {
  /** The window of cycles opens. */
  start(): void;
  /** It closes, or the run is over. */
  stop(): void;
}

export type Write = (text: string) => void;
