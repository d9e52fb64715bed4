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
