/* The small files that give a PNG or a JPEG its position. */
import { applyAffine, type Grid } from "../raster/grid.ts";

/** Their names and texts. A world file has no CRS, so GDAL's `.aux.xml` carries that. */
export function sidecarsFor(name: string, { crs, transform: t, x, y }: Grid): [name: string, text: string][] {
  if (!crs) return [];
  const [east, north] = applyAffine(t, x + 0.5, y + 0.5);
  return [
    [name.replace(/\.(\w)\w*(\w)$/, ".$1$2w"), `${[t[1], t[4], t[2], t[5], east, north].join("\n")}\n`],
    [`${name}.aux.xml`, `<PAMDataset>\n  <SRS>${crs.epsg ? `EPSG:${crs.epsg}` : crs.proj}</SRS>\n</PAMDataset>\n`],
  ];
}
