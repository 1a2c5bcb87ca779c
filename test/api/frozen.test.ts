import { expect, test } from "vitest";
import { inter, useFiles } from "../support/library.ts";

const { load } = useFiles();

test("a frozen chain never changes, even when a call fails, and what comes from it is frozen", async () => {
  const image = load({ width: 2, bands: [Uint8Array.of(1, 3)] }).freeze();
  const before = image.toJSON();
  const doubled = image.math("*", 2);
  await expect(image.ndvi().stats()).rejects.toThrow();
  for (const chain of [image, image.copy(), doubled]) chain.resample("cubic").math("+", 1).opacity(9);
  doubled.parameter("operand", 5);
  expect([image.toJSON(), (await doubled.stats())[0].sum]).toEqual([before, 8]);
});

test("a frozen collection gives frozen collections and chains", () => {
  const scenes = inter.ImageCollection("SAMPLE").freeze();
  const chain = scenes.limit(1).process();
  const before = [scenes.process().toJSON(), chain.toJSON()];
  scenes.filterOn("cloudcover", "<", 1).maskClouds();
  chain.band(1);
  expect([scenes.process().toJSON(), chain.toJSON()]).toEqual(before);
  expect(before.map(({ source }) => source.limit)).toEqual([undefined, 1]);
});

test("toGeoJSON takes an extent with no zoom, on the source's own grid", async () => {
  const labels = load({ width: 4, bands: [Uint8Array.of(1, 1, 9, 9)], epsg: 4326, corner: [10, 1], size: 1 }).labelcc(
    0,
    0,
  );
  const { features } = await labels.toGeoJSON([
    [0, 12],
    [1, 14],
  ]);
  const longitudes = features.flatMap(({ geometry }) => geometry.coordinates[0].map(([longitude]) => longitude));
  expect([features.length, Math.min(...longitudes), Math.max(...longitudes)]).toEqual([1, 12, 14]);
});
