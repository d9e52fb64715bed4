import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { describeInBothBrowsers, PATIENCE } from "../support/both-browsers.js";
import { lacksChromium, usePage } from "../support/page.js";
import { findAll, parseXml } from "../support/xml.js";

const PLAIN_ELEMENTS = ["title", "defs", "marker", "rect", "line", "path", "circle", "text"];
const elementsOf = ({ children }) => children.flatMap((child) => [child, ...elementsOf(child)]);
const textsOf = (root) => findAll(root, "text").map(({ text }) => text);

/** Parses the file, and fails if it has anything that a slide program might not read. */
function parsePlainSvg(svg) {
  const root = parseXml(svg);
  const elements = elementsOf(root);
  const attributes = elements.flatMap((element) => Object.entries(element.attributes));
  expect({
    namespace: root.attributes.xmlns,
    otherElements: elements.map(({ name }) => name).filter((name) => !PLAIN_ELEMENTS.includes(name)),
    otherAttributes: attributes.filter(([name]) => /^(style|class|on.*|.*href|vector-effect)$/.test(name)),
    otherValues: attributes.filter(([, value]) => /var\(|url\([^#]|currentcolor|rgb|NaN|px/i.test(value)),
  }).toEqual({
    namespace: "http://www.w3.org/2000/svg",
    otherElements: [],
    otherAttributes: [],
    otherValues: [],
  });
  return root;
}

/** Presses the button in `place`, and gives what would have been downloaded. */
function saveInPage(place) {
  const { createObjectURL } = URL;
  let blob;
  URL.createObjectURL = (contents) => {
    blob = contents;
    return createObjectURL(contents);
  };
  HTMLAnchorElement.prototype.click = () => {};
  document.querySelector(`${place} .save`).click();
  URL.createObjectURL = createObjectURL;
  return blob.text();
}

/** The letters that are on show in a part of the page, but for those of its controls and of pages in flight. */
function lettersInPage(selector) {
  const walker = document.createTreeWalker(document.querySelector(selector), NodeFilter.SHOW_TEXT);
  let letters = "";
  while (walker.nextNode()) {
    const { parentElement, data } = walker.currentNode;
    const isLeftOut = parentElement.closest(".row > button, label, .details, .flight, style");
    if (parentElement.checkVisibility() && !isLeftOut) letters += data.replace(/\s/g, "");
  }
  return letters;
}

/** Draws the file, and gives each text that is cut off by the edge or lies over another. */
function collisionsInPage(svg) {
  const host = document.body.appendChild(document.createElement("div"));
  const root = new DOMParser().parseFromString(svg, "image/svg+xml").documentElement;
  host.append(root);
  const whole = root.getBoundingClientRect();
  const texts = [...root.querySelectorAll("text")].map((text) => ({
    words: text.textContent,
    box: text.getBoundingClientRect(),
  }));
  host.remove();
  const overlaps = (a, b) =>
    Math.min(a.right, b.right) - Math.max(a.left, b.left) > 3 &&
    Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 6;
  const isCut = (box) => box.left < whole.left || box.right > whole.right || box.bottom > whole.bottom;
  return texts
    .filter(({ box }) => isCut(box) || texts.some((other) => other.box !== box && overlaps(box, other.box)))
    .map(({ words }) => words);
}

describeInBothBrowsers("a saved picture", ({ open }) => {
  /** It must have every letter that the page shows, in the same order, and each where it can be read. */
  async function saveAndCompare(page, place, subject = place) {
    let svg;
    const isSameAsPage = async () => {
      svg = await page.evaluate(saveInPage, place);
      const saved = textsOf(parsePlainSvg(svg)).join("").replace(/\s/g, "");
      expect(saved).toBe(await page.evaluate(lettersInPage, subject));
      return true;
    };
    await expect.poll(isSameAsPage, PATIENCE).toBe(true);
    expect(await page.evaluate(collisionsInPage, svg)).toEqual([]);
    return parseXml(svg);
  }

  test.each([
    ["swap", "#lesson?number=3&step=4"],
    ["a fork", "#lesson?number=4&step=2&table=sv39"],
    ["a mapped file", "#lesson?number=5&step=3&table=inverted"],
    ["four levels", "#lesson?number=8&step=2&walkCache=4"],
    ["a guest with caches", "#lesson?number=4&step=2&cpu=skylake&nested=4"],
  ])("of %s has what each panel shows", async (_, address) => {
    const { page, text, click } = await open(address);
    await text(".choices button").not.toBe("");
    for (const panel of ["Memory", "Walk", "TLB", "Registers", "Charts"]) {
      await click(panel);
      if (panel === "Charts") await page.waitForSelector(".charts figure:last-child svg");
      await saveAndCompare(page, ".inside", ".panel");
    }
  });

  test("has a line from each page to its frame, which is dashed if the page is read-only", async () => {
    const { page, text } = await open("#lesson?number=4&step=3");
    await text(".frames .glimpse").toMatch(/\|1\|2$/);
    const root = await saveAndCompare(page, ".inside", ".panel");
    const nearestText = (point) => {
      const distance = ({ attributes: { x, y } }) => Math.abs(x - point.x) + 20 * Math.abs(y - point.y);
      return findAll(root, "text").sort((a, b) => distance(a) - distance(b))[0].text;
    };
    const curves = findAll(root, "path").filter(({ attributes }) => attributes.d.includes("C"));
    const links = curves.slice(0, 4).map(({ attributes }) => {
      const numbers = attributes.d.match(/[\d.]+/g).map(Number);
      return {
        page: nearestText({ x: 0, y: numbers[1] }),
        frame: nearestText({ x: numbers[6], y: numbers[7] }),
        isDashed: "stroke-dasharray" in attributes,
      };
    });
    // The child has stored, so it has its own frame. The parent has not, so its page is still read-only.
    expect(links).toEqual([
      { page: "0x00400", frame: "0", isDashed: true },
      { page: "0x10010", frame: "1", isDashed: true },
      { page: "0x00400", frame: "0", isDashed: true },
      { page: "0x10010", frame: "2", isDashed: false },
    ]);
  });

  test("keeps a name as text, and whole", async () => {
    const { page, text, pick } = await open();
    const name = `<script>a&amp;b "c" ]]> é ${"long ".repeat(30)}.s`;
    await pick({ [name]: "nop" });
    await text(".memory").toContain("<script>");
    const root = await saveAndCompare(page, ".inside", ".panel");
    expect(textsOf(root)).toContain(`program ${name}`);
  });

  test("of the replacement lab has the grid, also where it is scrolled away, and the curves", async () => {
    const references = "1w,2,3,4,1,2,5,1,2,3,4,5,".repeat(4);
    const { page, text } = await open(`#replacement?refs=${references}9&policies=fifo+lru&frames=1-5`);
    await text(".lab [aria-live]").toMatch(/^49\./);
    const grid = await saveAndCompare(page, '[aria-label="The grid"]');
    expect(textsOf(grid)).toEqual(expect.arrayContaining(["frame 2", "write-back", "1w", "9"]));
    await page.waitForSelector(".comparison svg");
    const curves = await saveAndCompare(page, ".comparison figure");
    const lines = findAll(curves, "path").filter(({ attributes }) => attributes["stroke-width"] === "2");
    expect(lines.map(({ attributes }) => attributes.d.split("L").length)).toEqual([5, 5]);
  });
});

describe.skipIf(lacksChromium())("Save picture", () => {
  const { open } = usePage();

  async function downloadWith(options) {
    const { page, click, seesRings } = await open("#lesson?number=4&step=2", options);
    await seesRings(2);
    const downloading = page.waitForEvent("download");
    await click("Save picture");
    const download = await downloading;
    return { name: download.suggestedFilename(), svg: readFileSync(await download.path(), "utf8") };
  }

  test("downloads the same file on a laptop, and on a phone in the dark theme", async () => {
    const onLaptop = await downloadWith({});
    expect(onLaptop.name).toMatch(/^cow-memory-at-cycle-\d+\.svg$/);
    const rings = findAll(parsePlainSvg(onLaptop.svg), "rect").filter(
      ({ attributes }) => attributes.stroke === "#d1009a",
    );
    expect(rings).toHaveLength(2);
    expect(await downloadWith({ colorScheme: "dark", viewport: { width: 390, height: 844 } })).toEqual(
      onLaptop,
    );
  });
});
