import { writeFileSync } from "node:fs";
import proj4 from "proj4";
import { describe, expect, test, vi } from "vitest";
import { band, writeCatalog, writeScene } from "../support/catalog.ts";
import { inter, useFiles } from "../support/library.ts";
import { serveStac } from "../support/stac-api.ts";

const { at, written, exported } = useFiles();
const item = (id, properties, assets, collection = "sentinel-2-l2a") =>
  writeScene(at(), { id, collection, properties, assets });

/** The clearest come last, on the last page. */
const CLOUDS = [50, 9, 70, 30, 8, 90, 20, 60, 3, 40, 1];
const items = [
  item("zagreb", { "eo:cloud_cover": 0 }, { red: band([7], { epsg: 32633, corner: [576000, 5074000] }) }),
  ...CLOUDS.map((cloud, i) =>
    item(`c${cloud}`, { datetime: `2022-07-${10 + i}T10:00:00Z`, "eo:cloud_cover": cloud }, { red: band([cloud]) }),
  ),
];
const s2 = () => inter.ImageCollection("S2");
const ids = async (collection) => (await collection.scenes()).map(({ id }) => id);

async function open(options, all = items) {
  const api = await serveStac(at(), all, options);
  inter.configure({ catalog: api.catalog });
  return api;
}

const [SORT, QUERY] = ["item-search#sort", "item-search#query"];

describe("a STAC API", () => {
  test.each([
    ["POST, with sort and query", { extensions: [SORT, QUERY] }, 1],
    ["GET, with sort and query", { method: "GET", extensions: [SORT, QUERY] }, 1],
    ["POST, with sort and CQL2", { extensions: [SORT, "item-search#filter", "cql2-json"] }, 1],
    ["POST, with merged bodies and no extension", { merge: true }, 4],
    ["GET, with no extension", { method: "GET" }, 4],
    ["POST, ignoring what it declares", { extensions: [SORT, QUERY], honours: "no" }, 4],
    ["POST, refusing what it declares", { extensions: [SORT, QUERY], honours: "refuses" }, 5],
  ])("gives the same sorted, limited scenes by %s", async (_, options, requests) => {
    const { searches } = await open(options);
    const collection = s2()
      .filterOnGeoName("Toulouse")
      .filterOnDate("2022-07-11", "2022-07-31")
      .filterOn("cloudcover", "<", 45)
      .filterOn("cloudcover", ">", 1);
    expect(await ids(collection.limit(3).sort("cloudcover"))).toEqual(["c3", "c8", "c9"]);
    expect(searches.length).toBe(requests);
    expect(searches[0]).toMatchObject({
      collections: ["sentinel-2-l2a"],
      datetime: "2022-07-11T00:00:00.000Z/2022-07-31T23:59:59.999Z",
    });
    expect([...(await written(collection.process().band("B04"))).bands[0]]).toEqual([3]);
  });

  test("names the filter that emptied a search, a misspelt field, and a missing collection", async () => {
    await open({ extensions: [QUERY] });
    const toulouse = () => s2().filterOnGeoName("Toulouse");
    await expect(written(toulouse().filterOn("cloudcover", "<=", 0).filterOnDate("2022").process())).rejects.toThrow(
      'filterOn("cloudcover", "<=", 0) drops all',
    );
    await expect(toulouse().filterOn("cloudcovr", "<", 5).count()).rejects.toThrow('Did you mean "cloudcover"');
    await expect(written(inter.ImageCollection("modis").process())).rejects.toThrow("no such collection");
  });

  test("counts a search that is too large to list, and asks for a filter before it reads one", async () => {
    const many = Array.from({ length: 2500 }, (_, i) => ({ ...items[1], id: `copy${i}` }));
    const { searches } = await open({}, many);
    expect([await s2().count(), searches.length]).toEqual([2500, 1]);
    await expect(s2().scenes()).rejects.toThrow("more than 2,000 scenes. Filter on a place or a date");
  });

  test("with no place is searched where it is looked at", async () => {
    const tile = (id, corner, height) =>
      item(
        id,
        {},
        { data: { width: 2, bands: [new Float32Array(4).fill(height)], epsg: 4326, corner, size: 0.5 } },
        "cop-dem-glo-30",
      );
    const world = [
      ...Array.from({ length: 12 }, (_, i) => tile(`south${i}`, [i, -80], 1)),
      tile("west", [1, 44], 100),
      tile("east", [2, 44], 200),
    ];
    const { log } = await open({ pageSize: 100 }, world);
    const dem = inter.ImageCollection("DEM").process();
    expect(
      new Set(
        (
          await exported(
            dem,
            [
              [43.4, 1.8],
              [43.6, 2.2],
            ],
            9,
          )
        ).bands[0],
      ),
    ).toEqual(new Set([100, 200]));
    expect([
      (await dem.identify(2.3, 43.3)).value,
      (
        await dem.stats([
          [43, 1],
          [44, 3],
        ])
      )[0].mean,
    ]).toEqual([200, 150]);
    expect(log.filter(({ path }) => /south.*tif/.test(path))).toEqual([]);
    await expect(
      exported(
        dem,
        [
          [0, 0],
          [60, 60],
        ],
        2,
      ),
    ).rejects.toThrow("Zoom in");
    await expect(written(dem)).rejects.toThrow("Filter it on a place, or give an extent");
  });

  test("of Planetary Computer gets a token for its files, and a new one when that is turned down", async () => {
    let issued = 0;
    const intercept = ({ url }, response) => {
      const expiry = new Date(Date.now() + 3_600_000).toISOString();
      if (url === "/api/sas/v1/token/sentinel-2-l2a")
        return response.end(JSON.stringify({ token: `sig=${++issued}`, "msft:expiry": expiry }));
      return /\.tif/.test(url) && !(Number(url.split("sig=")[1]) > 1) && response.writeHead(403).end();
    };
    const { log } = await open({ id: "microsoft-pc", intercept });
    expect([...(await written(s2().filterOn("id", "=", "c9").process().band("B04"))).bands[0]]).toEqual([9]);
    expect(
      log
        .filter(({ path }) => path.endsWith(".tif"))
        .map(({ url }) => url.split("?")[1])
        .slice(0, 2),
    ).toEqual(["sig=1", "sig=2"]);
  });

  test("is the default, which offline mode then refuses by name", async () => {
    inter.configure({ catalog: null });
    await expect(s2().count()).rejects.toThrow("no request to earth-search.aws.element84.com");
    await expect(inter.ImageCollection("DEM").count()).rejects.toThrow("no request to planetarycomputer.microsoft.com");
  });
});

test("the address of an item, or of a list of items, is a collection", async () => {
  writeFileSync(at("one.json"), JSON.stringify(items[1]));
  writeFileSync(at("two.json"), JSON.stringify({ type: "FeatureCollection", features: items.slice(2, 4) }));
  expect([await ids(inter.ImageCollection(at("one.json"))), await ids(inter.ImageCollection(at("two.json")))]).toEqual([
    ["c50"],
    ["c9", "c70"],
  ]);
});

describe("a mosaic", () => {
  const use = (name, ...scenes) =>
    inter.configure({
      catalog: writeCatalog(at(name), { "sentinel-2-l2a": scenes.map((scene, i) => ({ id: `s${i}`, ...scene })) }),
    });
  const values = async (chain) => (await written(chain)).bands.map((one) => [...one]);

  test("has no step between scenes from before and after the offset, in two UTM zones, with bands of two resolutions", async () => {
    const [zone30, zone31] = [30, 31].map((zone) => proj4(`+proj=utm +zone=${zone} +datum=WGS84`));
    /** Reflectance rises eastward by 1 for each 10 m or so, whichever grid it is sampled on. */
    const truth = (longitude) => 2000 + 8000 * longitude;
    function scene(zone, epsg, west, added, baseline) {
      const corner = zone.forward([west, 43.51]).map((metres) => 20 * Math.round(metres / 20));
      const sampled = (size) => {
        const width = 2400 / size;
        const at = (p) =>
          zone.inverse([corner[0] + ((p % width) + 0.5) * size, corner[1] - (Math.floor(p / width) + 0.5) * size])[0];
        return {
          width,
          bands: [Uint16Array.from({ length: width ** 2 }, (_, p) => Math.round(truth(at(p))) + added)],
          nodata: 0,
          epsg,
          corner,
          size,
        };
      };
      return { properties: { "s2:processing_baseline": baseline }, assets: { red: sampled(10), swir16: sampled(20) } };
    }
    use("zones", scene(zone30, 32630, -0.025, 0, "03.01"), scene(zone31, 32631, -0.003, 1000, "04.00"));
    const { bands, width, corner, size } = await exported(
      s2().process().bands("B04", "B11"),
      [
        [43.495, -0.02],
        [43.505, 0.02],
      ],
      14,
    );
    const errors = bands.map((one) =>
      Math.max(
        ...one.map((value, p) =>
          Math.abs(value - truth(((corner[0] + ((p % width) + 0.5) * size) / 6378137) * (180 / Math.PI))),
        ),
      ),
    );
    expect(Math.max(...errors)).toBeLessThanOrEqual(2);
  });

  test("trusts the pixels where Earth Search says that it left the offset in", async () => {
    const properties = { "s2:processing_baseline": "05.09", "earthsearch:boa_offset_applied": false };
    use("true", { properties, assets: { red: band([1300, 2000]), nir: band([4000, 5000]) } });
    expect(await values(s2().process().bands("B04", "B08"))).toEqual([
      [300, 1000],
      [3000, 4000],
    ]);
    use("false", { properties, assets: { red: band([300, 1000]), nir: band([3000, 4000]) } });
    expect(await values(s2().process().bands("B04", "B08"))).toEqual([
      [300, 1000],
      [3000, 4000],
    ]);
  });

  test("with maskClouds fills cloud and shadow from the next scene, and keeps them out of a composite", async () => {
    const scl = (...classes) => ({ ...band([]), width: classes.length, bands: [Uint8Array.from(classes)] });
    use(
      "clouds",
      { assets: { red: band([1, 1, 1, 1, 1, 1]), scl: scl(4, 3, 8, 9, 10, 6) } },
      { assets: { red: band([5, 5, 5, 5, 5, 5]), scl: scl(4, 4, 4, 9, 11, 9) } },
    );
    expect(await values(s2().maskClouds().process().band("B04"))).toEqual([[1, 5, 5, 0, 5, 1]]);
    expect(await values(inter.fromJSON(s2().mean().band("B04").maskClouds().toJSON()))).toEqual([
      [3, 5, 5, Number.NaN, 5, 1],
    ]);
    use("bare", { assets: { red: band([1]) } });
    await expect(values(s2().maskClouds().process())).rejects.toThrow("maskClouds needs Sentinel-2's SCL band");
  });

  test("leaves out a dead scene with a warning, and fails only if every scene is dead", async () => {
    const warn = vi.spyOn(console, "warn").mockImplementation(() => {});
    use("dead", { assets: { red: band([1], { stac: { href: "gone.tif" } }) } }, { assets: { red: band([2]) } });
    const { warnings } = await s2().process().write(at("dead.tif"));
    expect([warnings, warn.mock.calls.length, await values(inter.loadLocalRaster(at("dead.tif")))]).toEqual([
      [expect.stringContaining("gone.tif")],
      1,
      [[2]],
    ]);
    await expect(exported(s2().limit(1).process(), inter.search("Toulouse"), 14)).rejects.toThrow("gone.tif");
  });
});
