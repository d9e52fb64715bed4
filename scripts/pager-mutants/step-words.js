/** A step of the judge's, for a reader. */
import { PROT } from "../../test/support/linux.js";
import { PAGES } from "../../test/support/model-trial.js";

const KINDS = ["private zeros", "shared zeros", "private file", "shared file"];
const RIGHTS = { [PROT.NONE]: "none", [PROT.READ]: "r", [PROT.READ_WRITE]: "rw" };

const hex = (page) => `0x${page.toString(16)}`;

export const FIRST_MAPPINGS = KINDS.map((kind, index) => `${hex(PAGES[3 * index])} ${kind}`).join(", ");

export function stepInWords({ action, pid, page, offset, count, protection, kind, position }) {
  if (action === "finish") return "each process loads from each of its pages, and then all exit";
  const place = `${hex(page)}+${offset}`;
  const words = {
    load: `loads ${place}`,
    store: `stores to ${place}`,
    kernelStore: `has the kernel store 8 bytes to ${place}`,
    burst: `and all the others use ${kind === 3 ? "the 3 pages from " : ""}${hex(page)} at once, and most of them store`,
    crowd: `and all the others use a page each at once, ${position % PAGES.length} apart from ${hex(page)} on, and most of them store`,
    sweep: "loads from each of its pages",
    fork: "forks",
    exit: "exits",
    map: `maps ${count} of ${KINDS[kind]}${kind >= 2 ? ` from index ${position % 4}` : ""} at ${hex(page)}, ${RIGHTS[protection]}`,
    unmap: `unmaps ${hex(page)}`,
    protect: `protects ${count} from ${hex(page)} as ${RIGHTS[protection]}`,
    read: `reads ${count * 1000} bytes at ${position} of the file into ${place}`,
    write: `writes ${count * 1000} bytes at ${position} of the file from ${place}`,
    msync: `msyncs ${hex(page)}`,
    truncate: `makes the file ${position} bytes long`,
  };
  return `pid ${pid} ${words[action]}`;
}
