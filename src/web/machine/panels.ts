export const PANELS = [
  "Memory",
  "Walk",
  "TLB",
  "Registers",
  "Charts",
  "Output",
  "Files",
  "Settings",
] as const;
export type Panel = (typeof PANELS)[number];

/** Those that draw the machine, and so can be saved as a picture. */
export const DRAWN_PANELS: readonly Panel[] = ["Memory", "Walk", "TLB", "Registers", "Charts"];
