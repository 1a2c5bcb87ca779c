/* The small files that give a PNG or a JPEG its position. */

import { sidecarNames } from "../../host/sidecar-names.ts";
import { applyAffine, type Grid, invertAffine, rpcOf } from "../../raster/grid.ts";
import { escapeXml } from "../formats/tiff/metadata.ts";
import { rpcItems } from "../image/rpc.ts";

/** Their names and texts. A world file has no CRS, so GDAL's `.aux.xml` carries that, or control points, or a sensor model. */
export function sidecarsFor(name: string, grid: Grid): [name: string, text: string][] {
  const { crs, transform: t, x, y } = grid;
  const aux = (content: string): [string, string] => [`${name}.aux.xml`, `<PAMDataset>\n${content}\n</PAMDataset>\n`];
  const rpc = rpcOf(grid);
  const items = rpc && rpcItems(rpc).map(([key, values]) => `<MDI key="${key}">${values.join(" ")}</MDI>`);
  if (items) return [aux(`<Metadata domain="RPC">\n${items.join("\n")}\n</Metadata>`)];
  const { epsg, wkt } = crs?.control?.base ?? crs ?? {};
  const system = escapeXml(epsg ? `EPSG:${epsg}` : (wkt ?? ""));
  if (crs?.control) {
    const points = crs.control.points.map(([column, row, east, north]) => {
      const [u, v] = invertAffine(t, column, row);
      return `<GCP Pixel="${u - x}" Line="${v - y}" X="${east}" Y="${north}"/>`;
    });
    return [aux(`<GCPList Projection="${system}">\n${points.join("\n")}\n</GCPList>`)];
  }
  const numbers = [t[1], t[4], t[2], t[5], ...applyAffine(t, x + 0.5, y + 0.5)];
  if (!crs && numbers.join() === "1,0,0,1,0.5,0.5") return [];
  const world: [string, string] = [sidecarNames(name)[0][1], `${numbers.join("\n")}\n`];
  return crs ? [world, aux(`<SRS>${system}</SRS>`)] : [world];
}
