/** An SVG file that needs nothing outside itself: plain shapes and text, each with all its colours as attributes. */
import { escapeMarkup } from "../../base/text.js";

/** The same as the sheet's padding, which is the margin on the other two sides. */
const MARGIN = 12;

/** One that is undefined is left out. */
export type Attributes = Readonly<Record<string, string | number | undefined>>;

export const round = (value: number): number => Math.round(value * 100) / 100;

/** `content` is markup. */
export function tag(name: string, attributes: Attributes, content = ""): string {
  const written = Object.entries(attributes).map(([key, value]) => {
    if (value === undefined) return "";
    const text = typeof value === "number" ? round(value) : escapeMarkup(value).replaceAll('"', "'");
    return ` ${key}="${text}"`;
  });
  return `<${name}${written.join("")}${content === "" ? "/>" : `>${content}</${name}>`}`;
}

/** From the browser's `rgb(…)` or `rgba(…)` to `#rrggbb`, which every program reads. */
export function colourOf(computed: string): string {
  const [red, green, blue, alpha] = computed.match(/[\d.]+/g) ?? [];
  if (red === undefined || alpha === "0") return "none";
  return `#${[red, green, blue].map((part) => Number(part).toString(16).padStart(2, "0")).join("")}`;
}

/** Its coordinates are the window's, and it grows to hold what is added. */
export class SvgFile {
  private readonly definitions = new Set<string>();
  private readonly parts: string[] = [];
  private readonly partsInFront: string[] = [];
  private right = 0;
  private bottom = 0;

  constructor(private readonly title: string) {}

  define(markup: string): void {
    this.definitions.add(markup);
  }

  add(markup: string, { right, bottom }: DOMRectReadOnly): void {
    this.parts.push(markup);
    this.right = Math.max(this.right, right);
    this.bottom = Math.max(this.bottom, bottom);
  }

  addInFront(markup: string): void {
    this.partsInFront.push(markup);
  }

  text(): string {
    const size = { width: Math.ceil(this.right) + MARGIN, height: Math.ceil(this.bottom) + MARGIN };
    const root = {
      xmlns: "http://www.w3.org/2000/svg",
      ...size,
      viewBox: `0 0 ${size.width} ${size.height}`,
      "xml:space": "preserve",
    };
    const lines = [
      tag("title", {}, escapeMarkup(this.title)),
      tag("defs", {}, [...this.definitions].join("")),
      tag("rect", { ...size, fill: "#ffffff" }),
      ...this.parts,
      ...this.partsInFront,
    ];
    return `<?xml version="1.0" encoding="UTF-8"?>\n${tag("svg", root, `\n${lines.join("\n")}\n`)}\n`;
  }
}
