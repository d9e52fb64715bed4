import { expect, test } from "vitest";
import { figureAsSvg, MAX_DISTINCT_LINES } from "../../src/explain/figure.js";
import { findAll, parseXml } from "../support/xml.js";

function draw(xs, names = ["one"]) {
  const series = names.map((name) => ({ name, points: xs.map((x) => ({ x, y: 1 })) }));
  return parseXml(figureAsSvg({ title: "title", xLabel: "size", yLabel: "faults", series }));
}

const strokesOf = (figure) =>
  findAll(figure, "path").filter(({ attributes }) => attributes["stroke-dasharray"]);

test.each([
  { xs: [1, 2, 4], label: "size, log scale", middle: 1 / 2 },
  { xs: [1, 2, 3], label: "size", middle: 1 / 2 },
  { xs: [4, 8, 10], label: "size", middle: 4 / 6 },
  { xs: [0, 2, 8], label: "size", middle: 2 / 8 },
])("the x axis of $xs is '$label'", ({ xs, label, middle }) => {
  const figure = draw(xs);
  const [first, second, third] = strokesOf(figure)[0]
    .attributes.d.match(/[\d.]+(?=,)/g)
    .map(Number);
  expect((second - first) / (third - first)).toBeCloseTo(middle, 3);
  expect(findAll(figure, "text").map(({ text }) => text)).toContain(label);
});

test("in grey, each line has its own dashes and mark, and the legend is inside the picture", () => {
  const names = Array.from({ length: MAX_DISTINCT_LINES }, (_, index) => `line ${index}`);
  const figure = draw([1, 2], names);
  const paths = findAll(figure, "path");
  const legend = strokesOf(figure).slice(names.length);
  const looks = legend.map(
    (line) => line.attributes["stroke-dasharray"] + paths[paths.indexOf(line) + 1].attributes.d,
  );
  expect(new Set(looks).size).toBe(names.length);

  const height = Number(figure.attributes.viewBox.split(" ")[3]);
  const shift = Number(/ (\d+)\)/.exec(findAll(figure, "g")[0].attributes.transform)[1]);
  expect(shift + Number(findAll(figure, "text").at(-1).attributes.y)).toBeLessThan(height);
});

test("a name stays text, even with characters that XML cannot hold", () => {
  const figure = draw([1, 2], ["</text><script>&\x07\uffff"]);
  expect(findAll(figure, "text").at(-1).text).toBe("</text><script>&\\x07\ufffd");
});
