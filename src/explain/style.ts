type Paint = (text: string) => string;

/** How a front end marks up text. No meaning rests on it. */
export type Style = Readonly<Record<"bold" | "dim" | "red" | "green" | "yellow" | "cyan", Paint>>;
