/** Segmentation, of which base and bounds is the case with one segment. */
import { InputError } from "../base/input-error.js";
import { grouped, hex } from "../base/numbers.js";
import type { Style } from "../explain/style.js";
import type { PaperCache } from "./cache.js";
import type { Geometry } from "./geometry.js";
import type { SegmentAddress, Segments } from "./reading/segments.js";
import { type AddressAnswer, drawParts, inBases, row } from "./working.js";

export function translateSegmented(
  segments: Segments,
  address: SegmentAddress,
  geometry: Geometry | undefined,
  cache: PaperCache | undefined,
  style: Style,
): AddressAnswer {
  const { virtual, segment: number, offset } = address;
  const segment = segments.get(address.segment);
  const working = [
    row(
      "virtual",
      virtual === undefined
        ? `segment ${number}, offset ${grouped(offset)}`
        : inBases(virtual, geometry?.addressBits),
    ),
  ];
  if (virtual !== undefined && geometry) {
    if (virtual >> BigInt(geometry.addressBits) > 0)
      throw new InputError(
        `${hex(virtual, 1)} has more than the ${geometry.addressBits} bits that --fields gives`,
      );
    const [segmentBits = 0, offsetBits = 0] = geometry.fields;
    working.push(
      ...drawParts(
        [
          ["segment", segmentBits, number],
          ["offset", offsetBits, offset],
        ],
        style,
      ),
      row("segment", inBases(number, segmentBits)),
      row("offset", inBases(offset, offsetBits)),
    );
  }
  const known = {
    virtual,
    split: virtual === undefined ? undefined : geometry?.split(virtual),
    segment: number,
    offset,
  };
  const fault = (why: string) => ({
    json: { ...known, fault: true, physical: null, ...(cache && { cache: null }) },
    working: () => [...working, style.red(`segmentation fault: ${why}`), ""],
  });
  if (!segment) return fault(`there is no segment ${number}`);

  const { base, limit, growsDown } = segment;
  if (growsDown && !geometry)
    throw new InputError(
      `segment ${number} grows down, so its offsets count back from the largest; give --fields to say how large that is`,
    );
  if (geometry && offset >= geometry.pageBytes)
    throw new InputError(
      `the offset ${grouped(offset)} does not fit in the ${geometry.offsetBits} bits that --fields gives`,
    );
  const distance = growsDown ? (geometry?.pageBytes ?? 0n) - offset : offset;
  if (growsDown)
    working.push(
      row(
        "from top",
        `${grouped(geometry?.pageBytes ?? 0n)} - ${grouped(offset)} = ${grouped(distance)}, since the segment grows down`,
      ),
    );
  if (growsDown ? distance > limit : distance >= limit)
    return fault(
      `${grouped(distance)} is ${growsDown ? "more than" : "not below"} the limit of ${grouped(limit)}`,
    );
  const physical = growsDown ? base - distance : base + distance;
  working.push(
    row("check", `${grouped(distance)} ${growsDown ? "≤" : "<"} ${grouped(limit)}, the limit`),
    row(
      "physical",
      `${grouped(base)} ${growsDown ? "-" : "+"} ${grouped(distance)} = ${grouped(physical)} = ${hex(physical, 1)}`,
    ),
  );
  return {
    json: { ...known, fault: false, physical, cache: cache?.lookUp(physical) },
    physical,
    working: (physicalBits) => [...working, ...(cache?.working(physical, physicalBits, style) ?? []), ""],
  };
}
