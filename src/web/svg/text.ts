/** Words, as SVG's own text, which can be searched and edited. SVG cannot wrap, so each line is a text of its own. */
import { escapeMarkup } from "../../base/text.js";
import { transformOf } from "./shapes.js";
import { type Attributes, colourOf, type SvgFile, tag } from "./svg-file.js";

const ruler = new OffscreenCanvas(1, 1).getContext("2d");

function fontOf(style: CSSStyleDeclaration, scale: number): Attributes {
  return {
    "font-family": style.fontFamily,
    "font-size": scale * Number.parseFloat(style.fontSize),
    "font-weight": Number(style.fontWeight) >= 600 ? "bold" : undefined,
    "text-decoration": style.textDecorationLine === "none" ? undefined : style.textDecorationLine,
  };
}

/** From the top of a line of text to the baseline, which is where SVG places it. */
function ascentOf({ fontWeight, fontSize, fontFamily }: CSSStyleDeclaration): number {
  if (!ruler) return Number.parseFloat(fontSize);
  ruler.font = `${fontWeight} ${fontSize} ${fontFamily}`;
  return ruler.measureText("").fontBoundingBoxAscent;
}

/** The lines into which the browser has broken a text, without the spaces at their ends. */
function linesOf(text: Text): Range[] {
  const lines: Range[] = [];
  let lineTop = -Infinity;
  for (const { index, 0: letter } of text.data.matchAll(/\S/gu)) {
    const range = new Range();
    range.setStart(text, index);
    range.setEnd(text, index + letter.length);
    const { top, height } = range.getBoundingClientRect();
    if (top > lineTop + height / 2) {
      lines.push(range);
      lineTop = top;
    } else lines.at(-1)?.setEnd(text, range.endOffset);
  }
  return lines;
}

/** Text in HTML. */
export function drawText(file: SvgFile, text: Text, parent: Element, scale: number): void {
  const style = getComputedStyle(parent);
  // It then stays in the middle of its cell, even in a program that has another font.
  const isCentred = style.textAlign === "center" && parent.childNodes.length === 1;
  for (const line of linesOf(text)) {
    const box = line.getBoundingClientRect();
    const attributes = {
      x: isCentred ? box.x + box.width / 2 : box.x,
      y: box.y + scale * ascentOf(style),
      "text-anchor": isCentred ? "middle" : undefined,
      fill: colourOf(style.color),
      ...fontOf(style, scale),
    };
    const words = style.whiteSpace.startsWith("pre")
      ? line.toString()
      : line.toString().replace(/[ \t\n]+/g, " ");
    file.add(tag("text", attributes, escapeMarkup(words)), box);
  }
}

/** Text in a drawing or a chart. */
export function drawLabel(file: SvgFile, label: SVGTextElement): void {
  const count = label.getNumberOfChars();
  if (count === 0) return;
  const style = getComputedStyle(label);
  const start = label.getStartPositionOfChar(0);
  const end = label.getEndPositionOfChar(count - 1);
  const anchors: Record<string, number> = { start: start.x, middle: (start.x + end.x) / 2, end: end.x };
  const attributes = {
    x: anchors[style.textAnchor],
    y: start.y,
    "text-anchor": style.textAnchor,
    transform: transformOf(label),
    fill: colourOf(style.fill),
    ...fontOf(style, 1),
  };
  file.add(tag("text", attributes, escapeMarkup(label.textContent)), label.getBoundingClientRect());
}
