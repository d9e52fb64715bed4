/** A chart as SVG, for a slide or a report. */
import {
  line,
  symbol,
  symbolCircle,
  symbolCross,
  symbolDiamond,
  symbolSquare,
  symbolStar,
  symbolTriangle,
  symbolWye,
} from "d3-shape";
import { grouped } from "../base/numbers.js";
import { escapeMarkup, printable } from "../base/text.js";
import { type Chart, doubles, type Point, xAxisFor, xValuesOf, yAxisFor } from "./charts.js";

export interface Figure extends Chart {
  readonly title: string;
  /** If the values along x are words, these are the words, and each x is an index into them. */
  readonly xNames?: readonly string[] | undefined;
}

/** The darker of Okabe and Ito's colours, which most colour-blind readers can tell apart. */
const COLOURS = ["#0072b2", "#d55e00", "#009e73", "#000000", "#cc79a7", "#e69f00"];
/** In grey, lines differ by their dashes and their marks. Eight dashes and seven marks make 56 pairs. */
const DASHES = ["none", "8 4", "2 3", "10 3 2 3", "16 5", "4 7", "10 3 2 3 2 3", "2 3 2 9"];
const MARKS = [symbolCircle, symbolSquare, symbolTriangle, symbolDiamond, symbolCross, symbolStar, symbolWye];
export const MAX_DISTINCT_LINES = DASHES.length * MARKS.length;
/** More marks than this on one line would hide its dashes. */
const MAX_MARKS = 20;

/**
 * The origin is the top left corner of the plot, and the picture grows around it to hold the text.
 *
 *               title
 *     y    │ (0, 0)        ── legend
 *   label  │
 *          └────────── (WIDTH, HEIGHT)
 *              x label
 */
const WIDTH = 580;
const HEIGHT = 350;
const LEGEND_LEFT = WIDTH + 24;
const LEGEND_LINE = 48;
const ROW = 22;
/** The font is the reader's, so this is a generous guess. */
const LETTER_WIDTH = 9;

const round = (value: number): number => Math.round(value * 10) / 10;

function widthOf(texts: readonly string[]): number {
  // Chinese, Japanese and Korean letters are about twice as wide.
  const letters = (text: string): number => printable(text).replace(/[\u2e80-\ud7af]/g, "xx").length;
  return LETTER_WIDTH * texts.reduce((most, text) => Math.max(most, letters(text)), 0);
}

function label(left: number, top: number, anchor: string, text: string, angle = 0): string {
  const turn = angle === 0 ? "" : ` transform="rotate(${angle} ${round(left)} ${round(top)})"`;
  return `<text x="${round(left)}" y="${round(top)}" text-anchor="${anchor}"${turn}>${escapeMarkup(text)}</text>`;
}

export function figureAsSvg(figure: Figure): string {
  const across = drawXAxis(figure);
  const up = drawYAxis(figure);
  const legend = drawLegend(figure);
  const curves = figure.series.flatMap((series, index) => drawCurve(series, index, across.x, up.y));

  const titleOverhang = (widthOf([figure.title]) - WIDTH) / 2;
  const left = -Math.ceil(Math.max(up.width, across.overhang, titleOverhang));
  const top = -50;
  const width = Math.ceil(Math.max(legend.right, WIDTH + across.overhang, WIDTH + titleOverhang)) - left;
  const height = Math.ceil(Math.max(HEIGHT + across.height, legend.bottom)) - top;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${width} ${height}" role="img" font-family="sans-serif" font-size="14">`,
    `<title>${escapeMarkup(figure.title)}</title>`,
    `<rect width="${width}" height="${height}" fill="white"/>`,
    `<g transform="translate(${-left} ${-top})">`,
    label(WIDTH / 2, -24, "middle", figure.title),
    ...up.parts,
    ...across.parts,
    `<path d="M0,0V${HEIGHT}H${WIDTH}" fill="none" stroke="black"/>`,
    ...curves,
    ...legend.parts,
    "</g>",
    "</svg>\n",
  ].join("\n");
}

function drawXAxis(figure: Figure) {
  const { xNames } = figure;
  const xs = xValuesOf(figure);
  const isLog = !xNames && doubles(xs);
  const { x, xTicks } = xAxisFor(xs, isLog, [16, WIDTH - 16]);
  // Where there are too many ticks to label, every second or third one is.
  const every = Math.ceil(((xNames ? xs : xTicks).length * ROW) / WIDTH);
  const ticks = (xNames ? xs : xTicks).filter((_, index) => index % every === 0);
  const nameOf = (tick: number): string => xNames?.[tick] ?? grouped(tick);
  const widest = widthOf(ticks.map(nameOf));
  const gaps = ticks.slice(1).map((tick, index) => x(tick) - x(ticks[index] ?? tick));
  const isSlanted = gaps.some((gap) => gap < widest);
  const slantedSize = widest * Math.SQRT1_2;
  const labelTop = HEIGHT + 48 + (isSlanted ? slantedSize : 0);

  const parts = ticks.flatMap((tick) => [
    `<path d="M${round(x(tick))},${HEIGHT}v6" stroke="black"/>`,
    isSlanted
      ? label(x(tick) + 4, HEIGHT + 18, "end", nameOf(tick), -45)
      : label(x(tick), HEIGHT + 22, "middle", nameOf(tick)),
  ]);
  parts.push(label(WIDTH / 2, labelTop, "middle", figure.xLabel + (isLog ? ", log scale" : "")));
  return { x, parts, height: labelTop + 14 - HEIGHT, overhang: isSlanted ? slantedSize : widest / 2 };
}

function drawYAxis(figure: Figure) {
  const { y, yTicks } = yAxisFor(figure, [HEIGHT, 0]);
  const labelLeft = -widthOf(yTicks.map(grouped)) - 24;
  const parts = yTicks.flatMap((tick) => [
    `<path d="M0,${round(y(tick))}H${WIDTH}" stroke="#ddd"/>`,
    label(-10, y(tick) + 5, "end", grouped(tick)),
  ]);
  parts.push(label(labelLeft, HEIGHT / 2, "middle", figure.yLabel, -90));
  return { y, parts, width: 24 - labelLeft };
}

function stroke(index: number, path: string): string {
  return `<path d="${path}" fill="none" stroke="${COLOURS[index % COLOURS.length]}" stroke-width="2" stroke-dasharray="${DASHES[index % DASHES.length]}"/>`;
}

/** It is hollow, so that the marks of lines which agree are all seen. */
function mark(index: number, left: number, top: number): string {
  const shape = symbol(MARKS[index % MARKS.length], 70)();
  return `<path d="${shape}" transform="translate(${round(left)} ${round(top)})" fill="none" stroke="${COLOURS[index % COLOURS.length]}" stroke-width="1.5"/>`;
}

function ring(left: number, top: number, note: string): string {
  return `<circle class="anomaly" cx="${round(left)}" cy="${round(top)}" r="11" fill="none" stroke="#c00" stroke-width="2"><title>${escapeMarkup(note)}</title></circle>`;
}

type Scale = (value: number) => number;

function drawCurve({ name, points }: Chart["series"][number], index: number, x: Scale, y: Scale): string[] {
  const path = line<Point>(
    (point) => round(x(point.x)),
    (point) => round(y(point.y)),
  );
  const every = Math.ceil(points.length / MAX_MARKS);
  const marked = points.filter((_, place) => place % every === index % every);
  const anomalies = points.filter(({ isAnomaly }) => isAnomaly);
  return [
    stroke(index, path(points) ?? ""),
    ...marked.map((point) => mark(index, x(point.x), y(point.y))),
    ...anomalies.map((point) => ring(x(point.x), y(point.y), `${ANOMALY}: ${name} with ${point.x} frames`)),
  ];
}

const ANOMALY = "Bélády's anomaly";

function drawLegend({ series }: Figure) {
  const names = series.map(({ name }) => name);
  const middle = LEGEND_LEFT + LEGEND_LINE / 2;
  const textLeft = LEGEND_LEFT + LEGEND_LINE + 8;
  const topOf = (row: number): number => 6 + ROW * row;
  const parts = names.flatMap((_, row) => [
    stroke(row, `M${LEGEND_LEFT},${topOf(row)}h${LEGEND_LINE}`),
    mark(row, middle, topOf(row)),
  ]);
  if (series.some(({ points }) => points.some(({ isAnomaly }) => isAnomaly))) {
    parts.push(ring(middle, topOf(names.length), ANOMALY));
    names.push(ANOMALY);
  }
  parts.push(...names.map((name, row) => label(textLeft, topOf(row) + 5, "start", name)));
  return { parts, right: textLeft + widthOf(names) + 12, bottom: topOf(names.length) };
}
