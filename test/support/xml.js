// A strict reader of the XML that pagewalk writes. It throws at whatever is not well formed.

const NAMED = { amp: "&", lt: "<", gt: ">", quot: '"', apos: "'" };
const TOKEN =
  /<\?xml .*?\?>|<!\[CDATA\[(?<raw>.*?)\]\]>|<\/(?<end>\w+)>|<(?<name>\w+)(?<attributes>(?: [\w:-]+="[^"<&]*")*)(?<empty>\/?)>|(?<text>(?:[^<&]|&(?:amp|lt|gt|quot|apos|#\d+);)+)/sy;

/** Gives the root, as `{ name, attributes, children, text }`. */
export function parseXml(xml) {
  if (/[^\t\n\r -\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/u.test(xml))
    throw new Error("a character is not XML's");
  const open = [{ children: [], text: "" }];
  for (TOKEN.lastIndex = 0; TOKEN.lastIndex < xml.length; ) {
    const at = TOKEN.lastIndex;
    const token = TOKEN.exec(xml);
    if (!token || token.groups.text?.includes("]]>")) throw new Error(`bad XML: ${xml.slice(at, at + 60)}`);
    const { raw, end, name, attributes, empty, text } = token.groups;
    const parent = open.at(-1);
    parent.text +=
      raw ?? text?.replace(/&#?(\w+);/g, (_, code) => NAMED[code] ?? String.fromCodePoint(code)) ?? "";
    if (end && open.pop().name !== end) throw new Error(`</${end}> closes <${parent.name}>`);
    if (!name) continue;
    const pairs = [...attributes.matchAll(/([\w:-]+)="(.*?)"/g)].map((match) => match.slice(1));
    const element = { name, attributes: Object.fromEntries(pairs), children: [], text: "" };
    parent.children.push(element);
    if (!empty) open.push(element);
  }
  if (open.length !== 1 || open[0].children.length !== 1) throw new Error("there is not one whole root");
  return open[0].children[0];
}

export function findAll({ children }, name) {
  return children.flatMap((child) => [...(child.name === name ? [child] : []), ...findAll(child, name)]);
}
