/** `replay --segments`. */
import { InputError } from "../../../base/input-error.js";
import { counted, grouped, parseBigInt, percent } from "../../../base/numbers.js";
import { printable, quote } from "../../../base/text.js";
import { FITS, parseAmount, parseSegmentSizes, replaySegments } from "../../../homework/demand-segments.js";
import { oneOf } from "../../../system/settings/values.js";
import { MAX_GRID_REFERENCES } from "../../../traces/grid.js";
import { isWrite, pageIdOf } from "../../../traces/pages.js";
import { withRates } from "../../../traces/sweep.js";
import { parseFlag } from "../../flags/flags.js";
import { formatTable } from "../../host/tables.js";
import { print, STDOUT, styleFor } from "../../host/terminal.js";
import { printForMachines, type Replayed, type ReportFlags, SMALL } from "./replay-report.js";

export interface SegmentFlags {
  readonly segments?: string;
  readonly room?: string;
  readonly fit?: string;
}

export function parseSegmentFlags({ segments, room, fit }: SegmentFlags) {
  if (segments === undefined && (room ?? fit) !== undefined)
    throw new InputError(`${room === undefined ? "--fit" : "--room"} needs --segments`);
  if (segments === undefined) return undefined;
  if (room === undefined) throw new InputError("--segments needs --room, the size of memory");
  const sizes = parseFlag("--segments", segments, parseSegmentSizes);
  const total = parseFlag("--room", room, parseAmount);
  for (const [name, size] of sizes)
    if (size > total)
      throw new InputError(
        `segment ${quote(name)} has a size of ${grouped(size)}, and can never fit in a --room of ${grouped(total)}`,
      );
  return {
    sizes,
    room: total,
    fits: (fit ?? "first").split(",").map((each) => parseFlag("--fit", each, oneOf(FITS))),
  };
}

export function reportSegments(
  replayed: Omit<Replayed, "results">,
  recorded: Int32Array,
  { sizes, room, fits }: NonNullable<ReturnType<typeof parseSegmentFlags>>,
  flags: ReportFlags,
): void {
  const { reader, choices, options, costs } = replayed;
  const style = styleFor(STDOUT);
  // Every name is known here, so "Aw" can only be a write to A.
  const names: string[] = [];
  const meanings = reader.references.pages.keys.map((key, id) => {
    const written = reader.nameOf(id);
    const exact = sizes.has(written)
      ? written
      : [...sizes.keys()].find((each) => String(parseBigInt(each)) === String(key));
    const name = exact ?? written.replace(/[rw]$/i, "");
    if (!sizes.has(name))
      throw new InputError(`the references name ${quote(written)}, but --segments gives it no size`);
    if (!names.includes(name)) names.push(name);
    return 2 * names.indexOf(name) + Number(!exact && /w$/i.test(written));
  });
  const references = recorded.map(
    (reference) => (meanings[pageIdOf(reference)] ?? 0) | Number(isWrite(reference)),
  );
  const segments = names.map((name) => ({ name, size: sizes.get(name) ?? 0 }));
  const draws =
    !flags.json &&
    !flags.csv &&
    (flags.grid ||
      flags.explain ||
      (references.length <= SMALL.references && choices.length * fits.length <= SMALL.results));
  if (draws && references.length > MAX_GRID_REFERENCES)
    throw new InputError(`memory can be drawn for at most ${grouped(MAX_GRID_REFERENCES)} references`);
  const runs = choices.flatMap((choice) =>
    fits.map((fit) =>
      replaySegments(references, { segments, room, fit }, choice, options, draws ? style : undefined),
    ),
  );
  if (
    printForMachines(
      replayed,
      runs.map(({ result }) => withRates(result, names.length - reader.start.length, costs)),
      flags,
    )
  )
    return;

  const pictures = runs.map(({ result: { policy, fit, faults }, picture }) =>
    [
      style.bold(`${printable(policy)}, ${fit} fit in ${grouped(room)}: ${counted(faults, "fault")}`),
      ...picture,
    ].join("\n"),
  );
  const rows = runs.map(({ result: { policy, fit, faults, hits, evictions, writeBacks, compactions } }) => [
    policy,
    fit,
    faults,
    percent(faults, faults + hits),
    evictions,
    writeBacks,
    compactions,
  ]);
  print(
    [
      ...(draws ? pictures : []),
      formatTable(
        ["policy", "fit", "faults", "rate", "evictions", "write-backs", "compactions"],
        rows,
        style,
      ),
    ].join("\n\n"),
  );
}
