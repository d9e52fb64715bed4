/** What the script prints. */
import Table from "cli-table3";

const MARKS = {
  usual: "Stages 1 to 7, judged with no mprotect",
  protect: "Stages 1 to 8, judged with mprotect too",
};

const oneLine = (text) => text.replace(/\s+/g, " ");

export function mutantInWords({ name, path, mutation }) {
  const { kind, line, before, after } = mutation;
  return `${name}  ${path}:${line}  ${kind}: ${oneLine(before)}  →  ${oneLine(after)}`;
}

export function harmInWords({ run, settings, steps, message }) {
  const machine = `${settings.frames} frames, quantum ${settings.quantum}, TLB ${settings.tlb}${settings.asid ? ", ASIDs" : ""}`;
  const lines = [
    `The judge's run ${run}, in ${machine}:`,
    ...steps.map((step) => `  ${step}`),
    oneLine(message),
  ];
  return lines.map((line) => `    ${line}`).join("\n");
}

export function outcomeInWords({ usual, protect }) {
  if (!usual) return "caught";
  const passed = protect
    ? `passes 8 stages at seed ${protect.seed}`
    : `passes 7 stages at seed ${usual.seed}`;
  const { harm } = protect ?? usual;
  return harm ? `${passed}, and is HARMFUL\n${harmInWords(harm)}` : `${passed}, and is harmless`;
}

export function tables(mutants) {
  const paths = [...new Set(mutants.map(({ path }) => path))];
  return Object.entries(MARKS).map(([mark, title]) => {
    const table = new Table({
      head: ["pager", "mutants", "caught", "passing, harmless", "passing, harmful"],
      colAligns: ["left", "right", "right", "right", "right"],
      style: { head: [], border: [], compact: true },
    });
    for (const path of paths) {
      const own = mutants.filter((mutant) => mutant.path === path);
      table.push([path, ...counts(own, mark)]);
    }
    table.push(["all", ...counts(mutants, mark)]);
    return `${title}\n${table}`;
  });
}

function counts(mutants, mark) {
  const passing = mutants.map(({ outcome }) => outcome[mark]).filter(Boolean);
  const harmful = passing.filter(({ harm }) => harm).length;
  return [mutants.length, mutants.length - passing.length, passing.length - harmful, harmful];
}
