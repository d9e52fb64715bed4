export const PANELS = ["Memory", "TLB", "Registers", "Charts", "Files", "Settings"] as const;
export type Panel = (typeof PANELS)[number];
