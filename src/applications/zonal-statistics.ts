import type { ImageProcess } from "../builders/process.ts";
import { type Vector, vectorChain } from "../builders/vector-source.ts";
import { featuresOf } from "../engine/export/features.ts";
import { writeText } from "../engine/export/text.ts";
import { layoutsOfChain } from "../engine/plan/plan.ts";
import { openFeatures } from "../engine/sources/features.ts";
import { geoJsonOf } from "../engine/zones/contents.ts";
import { survey } from "../engine/zones/survey.ts";
import { finishTable } from "../engine/zones/tables.ts";
import { checkTableName } from "../engine/zones/write.ts";
import { RasterbookError } from "../errors.ts";
import type { Summary } from "../kernels/shapes/zones.ts";
import type { Run } from "./definition/application.ts";
import { gridOf, paired } from "./pairing.ts";
import type { ZonalKeys } from "./vectors.ts";

/** The deviation is the sample's. */
const MEASURES: Record<string, (summary: Summary) => number> = {
  mean: ({ sum, count }) => sum / count,
  stdev: ({ scatter, count }) => Math.sqrt(scatter / Math.max(1, count - 1)),
  min: ({ min }) => min,
  max: ({ max }) => max,
};

function needed<Key extends keyof ZonalKeys>(keys: ZonalKeys, key: Key): NonNullable<ZonalKeys[Key]> {
  if (keys[key] === undefined) throw new RasterbookError("ArgumentError", `ZonalStatistics needs -${key}.`);
  return keys[key] as NonNullable<ZonalKeys[Key]>;
}

/** One feature for each label, with that as its `polygon_id`. */
async function zonesOfLabels(keys: ZonalKeys, run: Run): Promise<Vector> {
  const [, labels] = await paired([keys.in, needed(keys, "inzone.labelimage.in")], run);
  if (!(await gridOf(labels)).crs)
    throw new RasterbookError("ArgumentError", "ZonalStatistics needs an image that has a position on Earth.");
  const traced = await featuresOf(
    labels.vectorize({ attributes: [] }).toLayer().chain,
    undefined,
    undefined,
    run,
    true,
  );
  const parts = new Map<unknown, unknown[]>();
  for (const { properties, geometry } of traced.features) {
    const label = properties.label ?? properties.value;
    if (label !== keys["inzone.labelimage.nodata"])
      (parts.get(label) ?? parts.set(label, []).get(label))?.push(geometry);
  }
  const features = [...parts]
    .sort(([a], [b]) => Number(a) - Number(b))
    .map(([label, geometries]) => ({
      type: "Feature",
      properties: { polygon_id: label },
      geometry: { type: "GeometryCollection", geometries },
    }));
  return { ...traced, features } as Vector;
}

async function withoutBackground(scene: ImageProcess, value: number | undefined): Promise<ImageProcess> {
  if (value === undefined) return scene;
  const { bands } = (await layoutsOfChain(scene.toLayer().chain)).at(-1) as { bands: { type: string }[] };
  return scene.mask(
    bands.map(({ type }, i) => `b${i + 1} != ${type === "float32" ? Math.fround(value) : value}`).join(" and "),
  );
}

function xmlOf(found: (Summary[] | undefined)[], labels: unknown[]): string {
  const statistic = (name: string, text: (bands: Summary[]) => string): string => {
    const lines = found.map((bands, i) =>
      bands?.[0].pixels ? `        <StatisticMap key="${Number(labels[i] ?? i)}" value="${text(bands)}" />\n` : "",
    );
    return `    <Statistic name="${name}">\n${lines.join("")}    </Statistic>\n`;
  };
  const lists = ["max", "mean", "min", "stdev"].map((name) =>
    statistic(name.replace("ev", ""), (bands) => `[${bands.map(MEASURES[name]).join(", ")}]`),
  );
  return `<?xml version="1.0" ?>\n<GeneralStatistics>\n${statistic("count", ([{ count }]) => String(count))}${lists.join("")}</GeneralStatistics>\n`;
}

export async function zonalStatistics(keys: ZonalKeys, run: Run): Promise<Record<string, unknown>> {
  const target = needed(keys, `out.${keys.out}.filename`);
  if (keys.out === "vector") checkTableName(target as string);
  const byLabels = keys.inzone === "labelimage";
  const zones = byLabels ? await zonesOfLabels(keys, run) : needed(keys, "inzone.vector.in");
  const features = await openFeatures(vectorChain("ZonalStatistics", zones).source);
  const { chain } = (await withoutBackground(keys.in.copy(), keys.inbv)).toLayer();
  const { result } = await survey(
    "Measuring zones",
    chain,
    features,
    { signal: run.signal, ram: keys.ram },
    async ({ stage, measure }) => ({
      bands: [...stage.layout.bands.keys()],
      found: await measure(stage, { coverage: false }),
    }),
  );
  const { bands, found } = result;
  if (keys.out === "xml") {
    await writeText(target as string, xmlOf(found, byLabels ? features.column("polygon_id").values : []));
    return {};
  }
  const after = ["count", ...bands.flatMap((band) => Object.keys(MEASURES).map((name) => `${name}_${band}`))];
  const cellsOf = (own: Summary[] | undefined) => [
    own?.[0].count ?? 0,
    ...bands.flatMap((band) => Object.values(MEASURES).map((read) => (own?.[band].pixels ? read(own[band]) : null))),
  ];
  const draft = {
    after,
    rows: Array.from({ length: features.table.count }, (_, i): [number, (number | null)[]] => [i, cellsOf(found[i])]),
  };
  const rows = await finishTable(
    features,
    { result: draft, warnings: [] },
    { out: typeof target === "string" ? target : undefined },
  );
  if (typeof target === "string") return {};
  const measured = vectorChain("ZonalStatistics", await geoJsonOf(features, { rows, inOwnCrs: true }));
  const [first, ...others] = after.map((name) =>
    keys.in
      .copy()
      .rasterize(measured as never, name)
      .cast("float64"),
  );
  const stacked = others.reduce((all, band) => all.stack(band), first);
  return { "out.raster.filename": await run.write(stacked, target, { fill: keys["out.raster.bv"] }) };
}
