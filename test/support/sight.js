/** These run in the page. They say what a person would see there, and see nothing that is scrolled away or covered. */

/** The element's text, with each bit as "P=1", a chart as its label, and a list's choice after "chosen:". */
export function readInPage(selector) {
  const matches = [...document.querySelectorAll(`.page:not([hidden]) ${selector}`)];
  const element = matches.find((each) => each.checkVisibility()) ?? matches[0];
  if (!element) return "(not there)";
  const { left, right, top, bottom } = element.getBoundingClientRect();
  const middle = (left + right) / 2;
  const isAt = (y) =>
    document
      .elementsFromPoint(middle, y)
      .slice(0, 1)
      .some((hit) => element.contains(hit));
  if (!isAt(top + 3) || !isAt(bottom - 3) || right > innerWidth) return "(out of sight)";

  const wordsOf = (node) => {
    if (node.nodeType === Node.TEXT_NODE) return node.textContent;
    if (node.matches(".flags i")) return `${node.textContent}=${node.className === "" ? 0 : 1} `;
    if (node.matches(".chart")) return node.getAttribute("aria-label");
    if (node.matches("select")) return `chosen: ${node.value}`;
    const words = [...node.childNodes].map(wordsOf).join("");
    return node.matches("code, .owner, .cell > *") ? `${words} ` : words;
  };
  return wordsOf(element);
}

export function countRingsInPage() {
  const isInSight = (element) => {
    const { left, right, top, bottom } = element.getBoundingClientRect();
    const hit = document.elementFromPoint((left + right) / 2, (top + bottom) / 2);
    // In the drawing, a row's bits lie over it and are no part of it.
    return right > left && (element.contains(hit) || element.closest("svg")?.contains(hit));
  };
  const rings = [...document.querySelectorAll("[data-pointed]")].filter(
    (each) => each.getClientRects().length > 0,
  );
  return rings.every(isInSight) ? rings.length : -1;
}

/** Each text that is drawn in type under `least` pixels, with its size. A drawing may enlarge or shrink its type. */
export function smallTypeInPage(least) {
  const walker = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
  const small = new Set();
  while (walker.nextNode()) {
    const { parentElement: parent, data } = walker.currentNode;
    if (data.trim() === "" || !parent.checkVisibility({ visibilityProperty: true })) continue;
    const scale = parent.closest("text, foreignObject")?.getScreenCTM().a ?? 1;
    const size = scale * Number.parseFloat(getComputedStyle(parent).fontSize);
    if (size < least) small.add(`${data.trim()}: ${size.toFixed(1)}px`);
  }
  return [...small];
}

/** The text of each match that is too wide or too tall for its box. */
export function overflowingInPage(selector) {
  return [...document.querySelectorAll(selector)]
    .filter((each) => each.scrollWidth > each.clientWidth + 1 || each.scrollHeight > each.clientHeight + 2)
    .map((each) => each.textContent);
}
