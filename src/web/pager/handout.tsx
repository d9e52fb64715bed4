import { Marked } from "marked";
import { LAB_FILES } from "../../lab/files.generated.js";

const SECTIONS = (LAB_FILES.get("README.md") ?? "").split(/^#{2,3} /m);

/** The part of docs/lab.md whose heading begins so. */
function sectionOf(start: string): { title: string; body: string } {
  const [title = "", ...lines] = SECTIONS.find((section) => section.startsWith(start))?.split("\n") ?? [];
  return { title, body: lines.join("\n") };
}

export const stageSection = (stage: number) => sectionOf(`${stage}. `);

/** The page takes no pager in C, so that paragraph is left out. */
export const CALLS = sectionOf("What you write").body.replace(/^In C, .*\n.*\n/m, "");

/** A link to another part of the handout would take the page's address, and leave the lab. So only its words are kept. */
const MARKDOWN = new Marked({
  renderer: {
    link({ tokens }) {
      return this.parser.parseInline(tokens);
    },
  },
});

export function Handout({ markdown }: { markdown: string }) {
  // It is the project's own text, with none of a user's.
  return (
    <div class="handout" dangerouslySetInnerHTML={{ __html: MARKDOWN.parse(markdown, { async: false }) }} />
  );
}
