/** A shape that is SVG on the page too. Its copy has its paint and its place as attributes, and needs no style sheet. */
import { type Attributes, colourOf, round, type SvgFile, tag } from "./svg-file.js";

const GEOMETRY = ["d", "points", "x", "y", "width", "height", "rx", "x1", "y1", "x2", "y2", "cx", "cy", "r"];
const MARKER = ["id", "viewBox", "refX", "refY", "markerWidth", "markerHeight", "markerUnits", "orient"];

function attributesOf(element: Element, names: readonly string[]): Attributes {
  return Object.fromEntries(names.map((name) => [name, element.getAttribute(name) ?? undefined]));
}

export function transformOf(element: SVGGraphicsElement): string {
  const { a, b, c, d, e, f } = element.getScreenCTM() ?? new DOMMatrix();
  return `matrix(${[a, b, c, d, e, f].map((value) => Number(value.toFixed(4))).join(" ")})`;
}

function paintOf(style: CSSStyleDeclaration): Attributes {
  const fill = colourOf(style.fill);
  const stroke = colourOf(style.stroke);
  if (stroke === "none") return { fill };
  return {
    fill,
    stroke,
    "stroke-width": Number.parseFloat(style.strokeWidth),
    "stroke-opacity": style.strokeOpacity === "1" ? undefined : style.strokeOpacity,
    "stroke-dasharray":
      style.strokeDasharray === "none" ? undefined : style.strokeDasharray.replaceAll("px", ""),
  };
}

export function drawShape(file: SvgFile, shape: SVGGeometryElement): void {
  const style = getComputedStyle(shape);
  const attributes = {
    ...attributesOf(shape, [...GEOMETRY, "marker-end"]),
    ...paintOf(style),
    ...(style.vectorEffect === "non-scaling-stroke"
      ? { d: stretchedPath(shape) }
      : { transform: transformOf(shape) }),
  };
  file.add(tag(shape.localName, attributes), shape.getBoundingClientRect());
  for (const marker of shape.ownerSVGElement?.querySelectorAll("marker") ?? [])
    file.define(copyOfMarker(marker));
}

/**
 * The lines between the picture's columns are stretched to fit, but keep their thickness. Few programs but browsers
 * can do that, so the points are moved instead. Such a path is written with absolute points, as "x,y".
 */
function stretchedPath(path: SVGGeometryElement): string {
  const matrix = path.getScreenCTM() ?? new DOMMatrix();
  return (path.getAttribute("d") ?? "").replace(/([\d.]+),([\d.]+)/g, (_, left, top) => {
    const { x, y } = new DOMPoint(Number(left), Number(top)).matrixTransform(matrix);
    return `${round(x)},${round(y)}`;
  });
}

/** A marker is the head of an arrow. */
function copyOfMarker(marker: Element): string {
  const shapes = [...marker.children].map((shape) =>
    tag(shape.localName, { ...attributesOf(shape, GEOMETRY), ...paintOf(getComputedStyle(shape)) }),
  );
  return tag("marker", attributesOf(marker, MARKER), shapes.join(""));
}
