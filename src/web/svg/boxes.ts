/** An HTML element's background, borders and outline, as SVG. */
import { type Attributes, colourOf, round, type SvgFile, tag } from "./svg-file.js";

const SIDES = ["top", "right", "bottom", "left"] as const;
type Side = (typeof SIDES)[number];

const HATCH_STEP = 14;

interface Pen {
  readonly colour: string;
  readonly width: number;
  readonly isDashed: boolean;
}

/** `property` is such as "border-top" or "outline". */
function penOf(style: CSSStyleDeclaration, property: string, scale: number): Pen | undefined {
  const kind = style.getPropertyValue(`${property}-style`);
  const width = scale * Number.parseFloat(style.getPropertyValue(`${property}-width`));
  const colour = colourOf(style.getPropertyValue(`${property}-color`));
  if (kind === "none" || width === 0 || colour === "none") return undefined;
  return { colour, width, isDashed: kind === "dashed" };
}

function strokeOf({ colour, width, isDashed }: Pen): Attributes {
  return { stroke: colour, "stroke-width": width, "stroke-dasharray": isDashed ? "3 2" : undefined };
}

function rectangle(
  { x, y, width, height }: DOMRect,
  inset: number,
  radius: number,
  paint: Attributes,
): string {
  const inner = { x: x + inset, y: y + inset, width: width - 2 * inset, height: height - 2 * inset };
  const rx = Math.min(radius, inner.width / 2, inner.height / 2);
  return tag("rect", { ...inner, rx: rx > 0 ? rx : undefined, ...paint });
}

export function drawBox(file: SvgFile, element: HTMLElement, scale: number): void {
  const style = getComputedStyle(element);
  const box = element.getBoundingClientRect();
  const radius = scale * Number.parseFloat(style.borderTopRightRadius);
  const fill = colourOf(style.backgroundColor);
  const borders = SIDES.map((side) => ({ side, pen: penOf(style, `border-${side}`, scale) }));
  // The top's border goes all the way round, if every side has one. A side that differs is drawn over it.
  const allRound = borders.every(({ pen }) => pen) ? borders[0]?.pen : undefined;

  if (style.backgroundImage.startsWith("repeating-linear-gradient")) file.add(hatching(box, style), box);
  if (allRound) {
    // Two cells of a table share the line between them.
    const inset = style.borderCollapse === "collapse" ? 0 : allRound.width / 2;
    file.add(rectangle(box, inset, radius, { fill, ...strokeOf(allRound) }), box);
  } else if (fill !== "none") file.add(rectangle(box, 0, radius, { fill }), box);
  for (const { side, pen } of borders) {
    const isDrawn = pen?.width === allRound?.width && pen?.colour === allRound?.colour;
    if (pen && !isDrawn)
      file.add(tag("line", { ...edgeOf(box, side, pen.width / 2), ...strokeOf(pen) }), box);
  }
}

function edgeOf({ left, top, right, bottom }: DOMRect, side: Side, inset: number): Attributes {
  const across = (y: number) => ({ x1: left, y1: y, x2: right, y2: y });
  const down = (x: number) => ({ x1: x, y1: top, x2: x, y2: bottom });
  const edges = {
    top: across(top + inset),
    right: down(right - inset),
    bottom: across(bottom - inset),
    left: down(left + inset),
  };
  return edges[side];
}

/** Plain stripes, in the gradient's last colour, since slide programs do not all know SVG's patterns. */
function hatching({ left, right, bottom, height }: DOMRect, style: CSSStyleDeclaration): string {
  const colour = colourOf(style.backgroundImage.match(/rgb\(.*?\)/g)?.at(-1) ?? "");
  const stripes: string[] = [];
  for (let x = left; x + height + HATCH_STEP / 2 <= right; x += HATCH_STEP)
    stripes.push(
      `M${round(x)},${round(bottom)}h${HATCH_STEP / 2}l${round(height)},${round(-height)}h${-HATCH_STEP / 2}z`,
    );
  return tag("path", { d: stripes.join(""), fill: colour });
}

/** Such as the ring round what a lesson points at. */
export function drawOutline(file: SvgFile, element: Element): void {
  const style = getComputedStyle(element);
  const pen = penOf(style, "outline", 1);
  if (!pen) return;
  const outset = Number.parseFloat(style.outlineOffset) + pen.width / 2;
  file.addInFront(
    rectangle(element.getBoundingClientRect(), -outset, pen.width, { fill: "none", ...strokeOf(pen) }),
  );
}
