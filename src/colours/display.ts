/* From a chain's layout to what shows: which bands, and in which colours. */

import { readCustomScheme } from "../definition/colours.ts";
import { type Band, type Layout, onlyBand } from "../definition/layout.ts";
import type { Palette, Range } from "../kernels/paint.ts";
import { binEdges } from "../kernels/statistics.ts";
import { schemeNamed } from "./schemes.ts";

/** The indices of the bands that show: one, or red, green and blue. Alpha follows if there is one. */
export function shownBands(layout: Layout): number[] {
  const { bands, style } = layout;
  const withRole = (role: Band["role"]): number => bands.findIndex((band) => band.role === role);
  const alpha = withRole("alpha") > 0 ? [withRole("alpha")] : [];
  const others = [...bands.keys()].filter((i) => i !== alpha[0]);
  if (style.scheme !== undefined && others.length > 1) onlyBand(layout, "A colour scheme");
  const rgb = [withRole("red"), withRole("green"), withRole("blue")];
  if (!rgb.includes(-1)) return [...rgb, ...alpha];
  const measured = others.filter((i) => !bands[i].kind);
  return [...(measured.length >= 3 ? measured.slice(0, 3) : [measured[0] ?? others[0]]), ...alpha];
}

/** Whether a scheme colours the raster's tint, which its band then shades. */
export const showsTint = ({ tint, style }: Layout): boolean => tint !== undefined && style.scheme !== undefined;

/**
 * The palette for a layout that holds only the bands that show.
 * `estimate` gives a range for each of them, and is called only if nothing else does.
 */
export async function paletteFor(layout: Layout, estimate: () => Promise<Range[]>): Promise<Palette> {
  const { style } = layout;
  const bands = showsTint(layout) ? [layout.tint as Band] : layout.bands;
  const common = { opacity: style.opacity, alphaBand: bands.length % 2 === 0 ? bands.length - 1 : undefined };
  // Under a shade, the chain's range is for the heights.
  const asked = layout.tint && !showsTint(layout) ? undefined : style.range;
  const rangeOf = async (i: number): Promise<Range> => asked ?? bands[i].range ?? (await estimate())[i];
  if (bands.length >= 3) {
    const gamma = asked || bands.slice(0, 3).some((band) => !band.gamma) ? undefined : bands[0].gamma;
    return { ...common, kind: "rgb", ranges: await Promise.all([0, 1, 2].map(rangeOf)), gamma };
  }

  if (typeof style.scheme === "object") {
    const { kind, values, colours } = readCustomScheme(style.scheme);
    if (values) return { ...common, kind, values, colours };
    const [from, to] = await rangeOf(0);
    const even = binEdges([Math.min(from, to), Math.max(from, to)], colours.length - 1);
    return { ...common, kind, values: even, colours: from < to ? colours : colours.reverse() };
  }

  const [band] = bands;
  if (band.colours && style.scheme === undefined && !asked) return { ...common, kind: "cycle", colours: band.colours };
  const { colours, categorical } = schemeNamed(style.scheme ?? band.scheme ?? (band.kind ? "random" : "grey"));
  if (!asked && (categorical || (band.kind === "labels" && !band.range))) return { ...common, kind: "cycle", colours };
  return { ...common, kind: "ramp", colours, range: await rangeOf(0) };
}
