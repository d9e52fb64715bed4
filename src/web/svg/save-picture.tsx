/**
 * A saved picture is not drawn a second time. The browser lays out a copy of what is on the page, and each box, line
 * and word is written down where it lands. So whatever a view gains, its saved picture gains too.
 */
import type { RefObject } from "preact";
import { download } from "../machine/use-machine.js";
import { drawBox, drawOutline } from "./boxes.js";
import { drawShape } from "./shapes.js";
import { SvgFile } from "./svg-file.js";
import { drawLabel, drawText } from "./text.js";

interface Props {
  /** The element whose contents are saved. */
  readonly subject: RefObject<HTMLElement | null>;
  /** It also names the file. */
  readonly title: string;
  readonly isDisabled?: boolean;
}

export function SavePicture({ subject, title, isDisabled = false }: Props) {
  function save(): void {
    const name = title.replace(/[^\p{L}\p{N}]+/gu, "-").toLowerCase();
    if (subject.current) download(`${name}.svg`, asSvg(subject.current, title));
  }
  return (
    <button
      type="button"
      class="save"
      title="An SVG file, for a slide or a report"
      disabled={isDisabled}
      onClick={save}
    >
      Save picture
    </button>
  );
}

function asSvg(subject: HTMLElement, title: string): string {
  // The sheet is white, and of one width on every screen. It is gone again before the page is next painted.
  const sheet = Object.assign(document.createElement("div"), { className: "sheet" });
  sheet.append(...subject.cloneNode(true).childNodes);
  // Preact makes "pid {pid}" two texts, and a drawing program should get one.
  sheet.normalize();
  document.body.append(sheet);
  try {
    const file = new SvgFile(title);
    drawChildren(file, sheet, 1);
    return file.text();
  } finally {
    sheet.remove();
  }
}

/** `scale` is how much a drawing enlarges the HTML that is in it. */
function drawChildren(file: SvgFile, parent: Element, scale: number): void {
  for (const child of parent.childNodes) {
    if (child instanceof Text) drawText(file, child, parent, scale);
    else if (child instanceof Element && child.getClientRects().length > 0) draw(file, child, scale);
  }
}

function draw(file: SvgFile, element: Element, scale: number): void {
  if (element instanceof SVGGeometryElement) drawShape(file, element);
  else if (element instanceof SVGTextElement) drawLabel(file, element);
  else if (element instanceof SVGForeignObjectElement)
    drawChildren(file, element, element.getScreenCTM()?.a ?? 1);
  else if (element instanceof SVGGraphicsElement) drawChildren(file, element, scale);
  else if (element instanceof HTMLElement) {
    drawBox(file, element, scale);
    drawChildren(file, element, scale);
  }
  drawOutline(file, element);
}
