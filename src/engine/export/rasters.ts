/* Writes a chain's pixels, and the small files that go with them. */

import { host } from "#host";
import type { Chain, Step } from "../../chain/chain.ts";
import { type Band, numberOf } from "../../definition/layout.ts";
import { quote } from "../../errors.ts";
import { pickBands } from "../../host/extended-name.ts";
import { sidecarNames } from "../../host/sidecar-names.ts";
import { escapeXml } from "../../io/formats/tiff/metadata.ts";
import { formatGeom } from "../../io/image/rpc.ts";
import { sidecarsFor } from "../../io/sidecars/write.ts";
import type { Grid } from "../../raster/grid.ts";
import { rpcOf } from "../../raster/grid.ts";
import { plan } from "../plan/plan.ts";
import { preparePicture } from "../view/picture.ts";
import { writeJpegFile, writePngFile } from "./pictures.ts";
import type { Job, Order, Writer } from "./target.ts";
import { storedBands } from "./target.ts";

const writeGeoTiff: Writer = async (draft, content) => (await import("./geotiff.ts")).writeGeoTiff(draft, content);

export const WRITERS = new Map<string, Writer>([
  ["tif", writeGeoTiff],
  ["tiff", writeGeoTiff],
  ["png", writePngFile],
  ["jpg", writeJpegFile],
  ["jpeg", writeJpegFile],
]);

export const writesValues = (chain: Chain): boolean => !chain.steps.some((step) => step.op === "colorScheme");

export async function rasterJob(order: Order): Promise<Job> {
  const { name, options, onOwnGrid, keys } = order;
  const values = options.values ?? writesValues(order.chain);
  const chain = { ...order.chain, steps: [...order.chain.steps, ...(await stepsFor(order, values))] };
  const shown = values ? { stage: await plan(chain) } : await preparePicture(chain);
  const writer = WRITERS.get(order.format) as Writer;
  return {
    ...shown,
    async write(evaluation, place) {
      const dropsModel = place.crs?.sensor && keys.writerpctags === false;
      const grid = dropsModel ? { ...place, crs: null } : place;
      const draft = await host.create(name);
      const bytes = await writer(draft, {
        ...shown,
        chain,
        grid,
        options,
        onOwnGrid,
        evaluation,
        warn: order.warn,
      }).catch(async (error) => {
        await draft.discard();
        throw error;
      });
      await replaceSidecars(
        name,
        [...positionFiles(order, grid, storedBands(shown).bands), ...modelFiles(order, place)],
        writer !== writeGeoTiff,
      );
      return { bytes };
    },
  };
}

/** The steps that the name's keys add. On any grid but the chain's own, a box cuts the window instead. */
async function stepsFor({ chain, keys: { box, bands }, onOwnGrid, warn }: Order, values: boolean): Promise<Step[]> {
  const steps: Step[] = [];
  if (box && onOwnGrid)
    steps.push({ op: "extractROI", params: { startx: box.x, starty: box.y, sizex: box.width, sizey: box.height } });
  if (bands && !values) warn("The key bands has no effect on colours. Pass { values: true }.");
  if (bands && values) {
    const { layout } = await plan(chain);
    const numbers = pickBands(bands, layout.bands.length, layout.name).map((i) => numberOf(layout.bands[i], i));
    steps.push({ op: "bands", params: { bands: numbers } });
  }
  return steps;
}

type Sidecar = [name: string, text: string];

/** GDAL and QGIS take the names of a palette's classes only from a sidecar. */
function categoryFiles(name: string, bands: Band[]): Sidecar[] {
  const [{ classes, colours, name: band }] = bands;
  if (!classes || !colours || bands.length > 1 || band !== "class") return [];
  const names = classes.map((one) => `<Category>${escapeXml(one)}</Category>`).join("");
  return [
    [
      `${name}.aux.xml`,
      `<PAMDataset><PAMRasterBand band="1"><CategoryNames>${names}</CategoryNames></PAMRasterBand></PAMDataset>\n`,
    ],
  ];
}

function positionFiles({ name, format, options: { worldFile }, warn }: Order, grid: Grid, bands: Band[]): Sidecar[] {
  const all = sidecarsFor(name, grid, bands);
  const isWorldFile = ([other]: Sidecar): boolean => !other.endsWith(".aux.xml");
  if (worldFile && !all.some(isWorldFile)) warn(`${quote(name)} gets no world file: it lies on no map's grid.`);
  if (format.startsWith("tif")) return [...(worldFile ? all.filter(isWorldFile) : []), ...categoryFiles(name, bands)];
  return worldFile === false ? all.filter((file) => !isWorldFile(file)) : all;
}

function modelFiles({ name, keys, warn }: Order, grid: Grid): Sidecar[] {
  const rpc = rpcOf(grid);
  for (const key of ["writegeom", "writerpctags"] as const)
    if (keys[key] && !rpc) warn(`The key ${key} has no effect: ${quote(name)} is not in a sensor's geometry.`);
  return rpc && keys.writegeom ? [[name.replace(/\w+$/, "geom"), formatGeom(rpc)]] : [];
}

/**
 * Those of an earlier file of the same name would be taken for this one's, so they go, as with GDAL. A sidecar that
 * shares only the stem may be another image's, and stays.
 */
async function replaceSidecars(name: string, sidecars: Sidecar[], usesWorldFile: boolean): Promise<void> {
  const stale = sidecarNames(name).filter(([kind], i) =>
    i === 0 ? usesWorldFile : ["aux", "overviews", "mask"].includes(kind),
  );
  await Promise.all(stale.map(([, other]) => host.remove(other)));
  for (const [other, text] of sidecars) await (await host.create(other)).commit([new TextEncoder().encode(text)]);
}
