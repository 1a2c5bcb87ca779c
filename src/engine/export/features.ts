/* A chain's objects as GeoJSON, in memory. */

import type { Chain } from "../../chain/chain.ts";
import type { Bounds } from "../../crs/bounds.ts";
import { mapGridOver } from "../../raster/grid.ts";
import { boundsOf } from "../../raster/mapping.ts";
import { inImageCoordinates } from "../../raster/regrid.ts";
import { Evaluation } from "../evaluate/evaluation.ts";
import { checkSize } from "../evaluate/limits.ts";
import { onWholeScenes, tell, withWarnings } from "../evaluate/whole-scenes.ts";
import { ownGrid, ownGridCovering } from "../plan/own-grid.ts";
import { boundsOfSource, sourceOf } from "../plan/plan.ts";
import type { ExportOptions } from "./target.ts";

export interface FeatureCollection {
  type: "FeatureCollection";
  features: {
    type: "Feature";
    properties: Record<string, number | string | null>;
    geometry: { type: "Polygon"; coordinates: number[][][] } | { type: "MultiPolygon"; coordinates: number[][][][] };
  }[];
  /** Set if scenes were left out, or something of the source is in doubt. */
  warnings?: string[];
}

/** With no zoom, the objects are found on the source's own grid. */
export async function featuresOf(
  given: Chain,
  box: Bounds | undefined,
  zoom: number | undefined,
  options: Pick<ExportOptions, "signal" | "onProgress">,
  inOwnCrs = false,
): Promise<FeatureCollection> {
  const work = { ...options, checks: { exact: true, all: !box } };
  const done = await onWholeScenes("Tracing polygons", given, work, async ({ chain, begin, signal, onProgress }) => {
    const { encodePolygons, planPolygons, polygonPlan } = await import("./polygons.ts");
    const stage = await planPolygons(chain);
    const asked = zoom === undefined ? undefined : mapGridOver(box ?? boundsOfSource(stage), zoom);
    begin(stage, asked ? boundsOf(asked) : box);
    const { unplaced } = sourceOf(stage);
    const window = asked ?? (await (box ? ownGridCovering(stage, box) : ownGrid(stage)));
    if (!window) return { type: "FeatureCollection", features: [] };
    checkSize(window, { what: "A window" });
    const plan = await polygonPlan(
      stage,
      asked && unplaced ? inImageCoordinates(window, unplaced) : window,
      "objects",
      "geojson",
    );
    const body: Uint8Array[] = [];
    const { heads, tails } = await Evaluation.within(window, { signal, onProgress }, (evaluation) =>
      encodePolygons(
        stage,
        evaluation,
        inOwnCrs ? { ...plan, crs: window.crs } : plan,
        async (parts) => void body.push(parts.geojson),
      ),
    );
    return JSON.parse(await new Blob([heads.geojson, ...body, tails?.geojson] as Uint8Array<ArrayBuffer>[]).text());
  });
  return withWarnings(done.result, tell(done, options));
}
