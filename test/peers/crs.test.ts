import { readFileSync, writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { parseCrs } from "../../src/crs/epsg.ts";
import { projectionOf } from "../../src/crs/projection.ts";
import { readDirectories } from "../../src/io/formats/tiff/directories.ts";
import { claimOf } from "../../src/io/formats/tiff/position.ts";
import { inter, useFiles } from "../support/library.ts";
import { metresApart, oracle, run } from "../support/peers.ts";
import { writeTiff } from "../support/tiff.ts";

/** `EVERY_CRS=1` takes all of them, which needs about 20 minutes. */
const STEP = process.env.EVERY_CRS ? 1 : 29;
/** One for each method and oddity that a sample could miss. */
const ODD = [
  ...[2046, 2056, 2065, 3032, 3078, 3139, 3413, 3857, 3994, 4087, 4807, 5514, 6201, 6244, 6933, 8441, 8857],
  ...[27200, 27572, 29873, 5472, 28992, 2314],
].map((code) => `EPSG:${code}`);
const ODD_ESRI = [54008, 54009, 54012, 54030, 54042, 54052, 54077, 102100, 102037].map((code) => `ESRI:${code}`);

/** Releases of PROJ disagree on these: the first EASE grids, and the US National Atlas's sphere. */
const CHANGED = /^EPSG:(3408|3409|3410|2163|9311)$/;

const spellings = (...wanted) =>
  run(process.env.GDAL_PYTHON ?? "/usr/bin/python3", "test/support/crs_spellings.py", wanted)
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));

async function readerOf({ text, tiff }) {
  if (text) return (near) => parseCrs(text, near);
  const bytes = new Uint8Array(Buffer.from(tiff, "base64"));
  const { directories } = await readDirectories(async (offset, length) => bytes.slice(offset, offset + length));
  return claimOf(directories[0]).crs;
}

/** How far an image at any of the points is from PROJ's place, either way. */
async function metresOff(spelt) {
  const read = await readerOf(spelt);
  let worst = 0;
  for (const [x, y, ...place] of spelt.points) {
    const crs = await read([x, y]);
    const { forward, inverse } = projectionOf(crs);
    const there = forward(...place);
    const onMap = crs.geographic
      ? metresApart(...[there, [x, y]].map((point) => point.map((value) => value * crs.unit)))
      : Math.hypot(there[0] - x, there[1] - y) * crs.unit;
    worst = Math.max(worst, metresApart(inverse(x, y), place), onMap);
  }
  return worst;
}

test("in each spelling, EPSG's and ESRI's CRSs put points where PROJ puts them, or are declined", async () => {
  const results = new Map();
  let meant = [];
  for (const spelt of spellings(STEP, ...ODD, ...ODD_ESRI).filter(({ code }) => !CHANGED.test(code))) {
    if (spelt.spelling === "code") meant = spelt.points;
    const result = await metresOff(spelt).then(
      // GDAL misreads a few of its own files. We may then have the CRS that it wrote.
      async (metres) => ({
        metres: metres < 1000 ? metres : Math.min(metres, await metresOff({ ...spelt, points: meant })),
      }),
      (error) => ({ cause: error.message, explained: error.name === "FormatError" }),
    );
    if (!results.has(spelt.spelling)) results.set(spelt.spelling, []);
    results.get(spelt.spelling).push({ code: spelt.code, ...result });
  }
  const rows = Array.from(results, ([spelling, all]) => {
    const beyond = (limit) => all.filter(({ metres, cause }) => !cause && !(metres < limit));
    return {
      spelling,
      all,
      near: beyond(1),
      off: beyond(25),
      far: beyond(1000),
      declined: all.filter((one) => one.cause),
    };
  });
  const counts = rows.map(({ spelling, ...lists }) => [spelling, ...Object.values(lists).map((list) => list.length)]);
  console.info(
    ["spelling, CRSs, over 1 m, 25 m and 1 km, declined", ...counts.map((row) => row.join(" | "))].join("\n"),
  );
  expect(rows).toHaveLength(8);
  for (const { spelling, all, off, far, declined } of rows) {
    expect(far, spelling).toEqual([]);
    // In a sample, one CRS is a third of a percent.
    expect(off.length / all.length, spelling).toBeLessThan(STEP === 1 ? 0.01 : 0.02);
    expect(declined.length / all.length, spelling).toBeLessThan(0.03);
    expect(declined.filter(({ explained }) => !explained)).toEqual([]);
  }
}, 3_600_000);

const { at } = useFiles();

/** An image of one class, but for its first row. */
function imageIn(name, text, transform, width = 4) {
  const aux = `<PAMDataset><SRS>${text}</SRS><GeoTransform>${transform}</GeoTransform></PAMDataset>`;
  writeFileSync(at(`${name}.tif.aux.xml`), aux);
  const band = new Uint8Array(width ** 2).fill(1).fill(2, 0, width);
  return inter.loadLocalRaster(writeTiff(at(`${name}.tif`), { width, bands: [band], epsg: null }));
}

test("GDAL places what we write where it places what we read", async () => {
  const cases = spellings(...ODD, ...ODD_ESRI, "EPSG:2263", "EPSG:27700").filter(
    ({ text, code }) => text && code !== "EPSG:3139",
  );
  const files = [];
  for (const [i, { text, points }] of cases.entries()) {
    const [[x, y]] = points;
    const image = () => imageIn(i, text, [x, 1e-4, 0, y, 0, -1e-4]);
    const names = ["tif", "png", "shp", "gpkg"].map((extension) => at(`${i}-out.${extension}`));
    for (const name of names) await (/tif$|png$/.test(name) ? image() : image().vectorize()).write(name);
    files.push(...names.map((name) => [name, x, y]));
  }
  const wrong = oracle("places", ...files.flat()).flatMap((place, i) => {
    const { code, spelling, points } = cases[i >> 2];
    const metres = place && metresApart(place, points[0].slice(2));
    return place && metres < 10 ? [] : `${code} as ${spelling}, in ${files[i][0].split(".").at(-1)}: ${metres}`;
  });
  expect(wrong).toEqual([]);
}, 600_000);

test.each([
  ["EPSG:3395", [1113194, 100, 0, 8362698, 0, -100]],
  ["EPSG:32631", [166000, 30, 0, 4830000, 0, -30]],
  ["EPSG:3413", [1e6, 800, 600, -2e6, 600, -800]],
  ["EPSG:3031", [-3e6, 12500, 0, 3e6, 0, -12500]],
  ["EPSG:2263", [1e6, 50, 0, 2e5, 0, -50]],
  ["EPSG:4326", [10, 0.008, 0.006, 60, 0.006, -0.008]],
  ["ESRI:54008", [7783653, 463, 0, 6671703, 0, -463]],
])("areas in %s are geodesic", async (text, transform) => {
  const [name, width] = [text.replace(":", ""), 300];
  await imageIn(name, text, transform, width)
    .vectorize()
    .write(at(`${name}.csv`));
  const [head, ...rows] = readFileSync(at(`${name}.csv`), "utf8")
    .trim()
    .split(/\r?\n/)
    .map((line) => line.split(","));
  const script = `import numpy, pyproj
t, w = ${JSON.stringify(transform)}, ${width}
for top, bottom in (0, 1), (1, w):
    corners = [(0, top), (w, top), (w, bottom), (0, bottom), (0, top)]
    u, v = numpy.concatenate([numpy.linspace(a, b, 4000) for a, b in zip(corners, corners[1:])]).T
    ring = pyproj.Transformer.from_crs("${text}", 4326, always_xy=True).transform(t[0] + u * t[1] + v * t[2], t[3] + u * t[4] + v * t[5])
    print(abs(pyproj.Geod(ellps="WGS84").polygon_area_perimeter(*ring)[0]))`;
  const areas = run(process.env.PYTHON ?? "python3", "-c", script)
    .trim()
    .split("\n");
  expect(rows.map((row, i) => row[head.indexOf("area")] / areas[i])).toEqual(areas.map(() => expect.closeTo(1, 5)));
});
