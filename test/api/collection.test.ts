import { writeFileSync } from "node:fs";
import { beforeEach, describe, expect, test } from "vitest";
import { band, writeCatalog } from "../support/catalog.ts";
import { inter, useFiles } from "../support/library.ts";
import { serveLogged } from "../support/server.ts";
import { differences } from "../support/tiff.ts";

const { at, load, written, exported } = useFiles();
const scene = (id, datetime, cloud, red, more) => ({
  id,
  properties: { datetime, "eo:cloud_cover": cloud, platform: id[0] },
  assets: { red: band(red, more) },
});

const catalog = writeCatalog(at("main"), {
  "sentinel-2-l2a": [
    scene("a-june", "2022-06-30T23:59:59Z", 40, [1, 1, 1, 0]),
    scene("b-july", "2022-07-01T00:00:00Z", 5, [2, 0, 0, 0]),
    scene("a-december", "2022-12-31T23:59:59Z", 10, [3, 3, 0, 0]),
    scene("b-unknown", "2023-01-01T00:00:00Z", undefined, [4, 4, 4, 4]),
    scene("a-zagreb", "2022-08-01T10:00:00Z", 0, [5], { epsg: 32633, corner: [576000, 5074000] }),
  ],
});
beforeEach(() => inter.configure({ catalog }));

const s2 = () => inter.ImageCollection("S2");
const toulouse = () => s2().filterOnGeoName("Toulouse");
const ids = async (collection) => (await collection.scenes()).map(({ id }) => id);
const mosaic = async (collection, name = "B04") => [...(await written(collection.process().band(name))).bands[0]];

describe("filters", () => {
  test("both days of a date range are included", async () => {
    const expected = ["b-july", "a-december", "a-zagreb"];
    expect(await ids(s2().filterOnDate(2022, 7, 1, 2022, 12, 31))).toEqual(expected);
    expect(await ids(s2().filterOnDate("2022-07-01", "2022-12-31"))).toEqual(expected);
    expect(await ids(s2().filterOnDate("2022-07", "2022"))).toEqual(expected);
    expect(await ids(s2().filterOn("date", "=", "2022-06-30"))).toEqual(["a-june"]);
  });

  test("a place keeps the scenes over it", async () => {
    expect([await ids(s2().filterOnGeoName("Zagreb")), await toulouse().count()]).toEqual([["a-zagreb"], 4]);
  });

  test("a place in a scene's box but outside its footprint does not keep it", async () => {
    const geometry = {
      type: "Polygon",
      coordinates: [
        [
          [0, 43],
          [1, 44.5],
          [0, 44.5],
          [0, 43],
        ],
      ],
    };
    const swath = { ...scene("swath", "2022-06-01", 0, [1]), bbox: [0, 43, 2, 44.5], geometry };
    inter.configure({ catalog: writeCatalog(at("swath"), { "sentinel-2-l2a": [swath] }) });
    expect([await toulouse().count(), await s2().filterOnGeoName("Agen").count()]).toEqual([0, 1]);
  });

  test("a scene that does not state a field passes no test on it", async () => {
    expect(await ids(toulouse().filterOn("cloudcover", "<=", 10))).toEqual(["b-july", "a-december"]);
    expect(await ids(toulouse().filterOn("cloudcover", "<>", 10))).toEqual(["a-june", "b-july"]);
    expect(await ids(s2().filterOn("platform", "=", "b").filterOn("jrc_filepath", "<>", ""))).toEqual([
      "b-july",
      "b-unknown",
    ]);
  });

  test("limit applies after sort, in either order of calls, and unknown values go last", async () => {
    expect(await ids(toulouse().limit(2).sort("cloudcover", true))).toEqual(["b-july", "a-december"]);
    expect(await ids(toulouse().sort("cloudcover", false))).toEqual(["a-june", "a-december", "b-july", "b-unknown"]);
  });

  test("an empty collection counts 0, and its process names the filter that emptied it", async () => {
    const empty = toulouse().filterOn("cloudcover", "<=", 0).filterOnDate("2022", "2022");
    expect(await empty.count()).toBe(0);
    await expect(mosaic(empty)).rejects.toThrow(
      'S2 is empty: filterOn("cloudcover", "<=", 0) drops all 4 scenes left. The cloudcover runs from 5 to 40.',
    );
    await expect(mosaic(s2().filterOnDate(2017, 7, 1, 2017, 12, 31))).rejects.toThrow(
      /filterOnDate.*from 2022-06-30 to 2023-01-01/,
    );
  });

  test("an unknown field, place, band or collection is named", async () => {
    await expect(s2().filterOn("cloudcovr", "<", 1).count()).rejects.toThrow(
      'no field "cloudcovr". Did you mean "cloudcover"?',
    );
    await expect(s2().sort("toString").count()).rejects.toThrow('no field "toString"');
    await expect(s2().filterOn("cloudcover", "<", "low").count()).rejects.toThrow("holds numbers");
    await expect(s2().filterOnGeoName("Toulose").count()).rejects.toThrow("Toulouse, FR");
    await expect(mosaic(toulouse(), "B08")).rejects.toThrow(/Band "B08" is not in S2 .* Its only band is B04/);
    await expect(inter.ImageCollection("DEM").count()).rejects.toThrow(
      'has no collection "dem". It has "sentinel-2-l2a".',
    );
  });
});

describe("a mosaic", () => {
  test("takes the first valid pixel in the collection's order, under any of a band's names", async () => {
    for (const name of ["B04", "B4", "red", "b04", 4])
      expect(await mosaic(toulouse().sort("cloudcover"), name)).toEqual([2, 3, 1, 4]);
  });

  test("never reads a scene that is hidden or elsewhere", async () => {
    const { url, log } = await serveLogged(at("main"));
    inter.configure({ catalog: `${url}catalog.json` });
    await exported(s2().sort("date", false).process().band("B04"), inter.search("Toulouse"), 14);
    expect([...new Set(log.map(({ path }) => path).filter((path) => path.endsWith(".tif")))]).toEqual([
      "/sentinel-2-l2a/b-unknown-red.tif",
    ]);
  });

  const STATED = { "raster:bands": [{ nodata: 0, data_type: "uint16", scale: 0.0001, offset: -0.1 }] };
  test.each([
    ["stated for the band", {}, STATED, [-999, 0, 64535]],
    ["implied by the baseline", { "s2:processing_baseline": "04.00" }, {}, [-999, 0, 64535]],
    ["stated both ways", { "s2:processing_baseline": "05.09" }, STATED, [-999, 0, 64535]],
    [
      "already removed",
      { "s2:processing_baseline": "05.09", "earthsearch:boa_offset_applied": true },
      STATED,
      [1, 1000, 65535],
    ],
    ["not yet invented", { "s2:processing_baseline": "03.01" }, {}, [1, 1000, 65535]],
  ])("has Sentinel-2's offset removed once, unclamped, when it is %s", async (name, properties, stac, expected) => {
    const assets = {
      red: band([1, 1000, 65535, 0], { stac }),
      scl: { ...band([]), width: 4, bands: [Uint8Array.of(4, 4, 4, 4)] },
    };
    inter.configure({ catalog: writeCatalog(at(name), { "sentinel-2-l2a": [{ id: "one", properties, assets }] }) });
    const { bands, nodata } = await written(s2().process().band("B04"));
    expect([...bands[0]]).toEqual([...expected, nodata]);
    expect(expected).not.toContain(nodata);
    expect(await mosaic(s2(), "SCL")).toEqual([4, 4, 4, 4]);
  });

  test("of two adjacent tiles shades exactly as the image that they were cut from", async () => {
    const heights = Int16Array.from(
      { length: 40 * 40 },
      (_, p) => 300 * Math.sin((p % 40) / 3) + 300 * Math.cos(Math.floor(p / 40) / 2),
    );
    const tile = (from, to) => ({
      width: 40,
      bands: [heights.slice(40 * from, 40 * to)],
      epsg: 4326,
      size: 2 ** -10,
      corner: [1, 43 - from * 2 ** -10],
    });
    const scenes = [tile(0, 20), tile(20, 40)].map((data, i) => ({ id: `tile${i}`, assets: { data } }));
    inter.configure({ catalog: writeCatalog(at("dem"), { dem: scenes }) });
    const [pieces, whole] = [inter.ImageCollection("DEM").process(), load(tile(0, 40))];
    expect((await written(pieces)).bands[0]).toEqual(heights);
    const [a, b] = await Promise.all(
      [pieces, whole].map((chain) => exported(chain.hillshade(), whole.getExtent(), 14)),
    );
    expect(differences(a.bands[0], b.bands[0])).toBe(0);
  });
});

test("a catalogue that is missing, malformed or reaching for local files is refused with the cause", async () => {
  const count = (catalog) => {
    inter.configure({ catalog });
    return s2().count();
  };
  writeFileSync(at("list.json"), "[1]");
  writeFileSync(at("local.json"), JSON.stringify({ id: "x", links: [{ rel: "child", href: `file://${catalog}` }] }));
  await expect(count(at("none.json"))).rejects.toThrow("there is no such file");
  await expect(count(at("list.json"))).rejects.toThrow("is not a STAC catalogue");
  await expect(count(`${(await serveLogged(at())).url}local.json`)).rejects.toThrow("which is not a web address");
});

test("the built-in sample needs no catalogue", async () => {
  inter.configure({ catalog: null });
  const [image, dem] = await Promise.all(
    ["SAMPLE", "SAMPLE_DEM"].map((name) => written(inter.ImageCollection(name).process())),
  );
  expect([image.bands.length, image.epsg, image.size, dem.width, dem.height]).toEqual([3, 32621, 30, 403, 344]);
});
