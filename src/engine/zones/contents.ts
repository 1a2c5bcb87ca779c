/* What a vector source holds by itself. */
import type { FeatureCollection } from "geojson";
import type { VectorSource } from "../../catalog/query.ts";
import { log } from "../../runtime/log.ts";
import { type Features, openFeatures } from "../sources/features.ts";
import { type Contents, encodeTable } from "./write.ts";

export { writeTable } from "./write.ts";

const told = new WeakSet<string[]>();

/** What is in doubt of a file is said once. */
export async function featuresOf(source: VectorSource): Promise<Features> {
  const features = await openFeatures(source);
  const { warnings } = features.table;
  for (const warning of told.has(warnings) ? [] : warnings) log("WARNING", warning);
  told.add(warnings);
  return features;
}

export function contentsOf(features: Features): Contents {
  const owners = [...Array(features.table.count).keys()];
  const rows = owners.map((feature) => Object.fromEntries(features.fieldsOf(feature)));
  return { heads: features.table.columns.map(({ name }) => name), rows, features, owners };
}

export async function geoJsonOf(features: Features, changes: Partial<Contents> = {}): Promise<FeatureCollection> {
  const { rows, ...contents } = { ...contentsOf(features), ...changes };
  const body: Uint8Array[] = [];
  const { heads, tails } = await encodeTable(
    features.name,
    "geojson",
    { ...contents, heads: [], rows },
    async (parts) => void body.push(parts.geojson),
  );
  const json = JSON.parse(await new Blob([heads.geojson, ...body, tails?.geojson] as Uint8Array<ArrayBuffer>[]).text());
  for (const [i, row] of rows.entries()) json.features[i].properties = row;
  return json;
}
