import { expect, test } from "vitest";
import { readScene } from "../../src/catalog/scene.ts";

const TOKENS = "https://pc.example/api/sas/v1/token";
const bandAt = (href, properties = {}) =>
  readScene({
    item: { id: "a", properties, assets: { data: { href } } },
    url: "https://pc.example/a.json",
    tokens: `${TOKENS}/modis`,
  }).bands[0];

test.each([
  ["https://modiseuwest.blob.core.windows.net/modis-061-cogs/a/b.tif", `${TOKENS}/modiseuwest/modis-061-cogs`],
  ["https://modiseuwest.blob.core.windows.net/modis-061-cogs/a/b.tif?sig=1", undefined],
  ["https://ai4edatasetspublicassets.blob.core.windows.net/assets/b.tif", undefined],
])("Planetary Computer signs %s by its account and container, if at all", (href, tokens) => {
  expect(bandAt(href).tokens).toBe(tokens);
});

test("a bucket in a newer region is asked at that region's endpoint", () => {
  expect(bandAt("s3://africa/a.tif", { "storage:region": "af-south-1" }).url).toBe(
    "https://africa.s3.af-south-1.amazonaws.com/a.tif",
  );
});
