import type * as Plot from "@observablehq/plot";
import { useEffect, useRef, useState } from "preact/hooks";

/** A chart is measured for type of this size. Where the type is larger, the whole chart grows with it. */
const TYPE = 12;

interface Props {
  /** What the chart shows, for those who cannot see it. */
  readonly label: string;
  readonly height: number;
  /** It is drawn again when this changes. */
  readonly version: unknown;
  options(plot: typeof Plot): Plot.PlotOptions;
}

/** A chart as wide as its place. The plotting library is large, so it is fetched when it is first needed. */
export function Chart({ label, height, version, options }: Props) {
  const host = useRef<HTMLDivElement>(null);
  const [plot, setPlot] = useState<typeof Plot>();
  const [width, setWidth] = useState(0);
  useEffect(() => {
    import("@observablehq/plot").then(setPlot);
    const observer = new ResizeObserver(([entry]) => setWidth(entry?.contentRect.width ?? 0));
    if (host.current) observer.observe(host.current);
    return () => observer.disconnect();
  }, []);
  useEffect(() => {
    if (!plot || !host.current || width === 0) return;
    const scale = Number.parseFloat(getComputedStyle(host.current).fontSize) / TYPE;
    const style = { width: "auto", height: "100%", fontFamily: "inherit", fontSize: `${TYPE}px` };
    const drawing = plot.plot({ width: width / scale, height, style, ...options(plot) });
    // Its parts are labelled in a way that ARIA forbids. The whole has one label instead.
    for (const part of drawing.querySelectorAll("[aria-label]")) part.removeAttribute("aria-label");
    host.current.replaceChildren(drawing);
  }, [plot, width, height, version]);
  return (
    <div class="chart" ref={host} role="img" aria-label={label} style={{ height: `${height / TYPE}em` }} />
  );
}
