import { expect } from "vitest";
import { host } from "../../src/host/node/host.ts";
import { openRaster } from "../../src/io/open.ts";
import { locator } from "../../src/raster/mapping.ts";
import { inter } from "./library.ts";
import { metresApart, oracle } from "./peers.ts";

/** The longitude and latitude that we give a file's corners, or null if we give it no position. */
export async function cornersOf(path) {
  const { grid } = (await openRaster(await host.locate(path))).info;
  return grid.crs && [0, grid.height].flatMap((row) => [0, grid.width].map((column) => locator(grid)(column, row)));
}

/** Copies a file through the package, and has GDAL compare the two. `lossy` is the largest difference allowed in a value. */
export async function expectAgreement(path, copy, { lossy = 0, metres = 0.05 } = {}) {
  await inter.loadLocalRaster(path).write(copy);
  const gdal = oracle("compare", path, copy);
  expect(gdal).toMatchObject({ copySize: gdal.size, masked: 0, sameTransform: true });
  // A copy keeps what lies under invalid pixels, so our own mask is checked apart, by its count.
  const stats = await inter.loadLocalRaster(path).stats();
  expect(
    stats.map(({ count }) => count),
    "valid pixels",
  ).toEqual(gdal.valid);
  expect(gdal.worst).toBeLessThanOrEqual(lossy);
  for (const corners of [await cornersOf(path), gdal.copyCorners]) {
    expect(corners === null, "has no position").toBe(gdal.corners === null);
    for (const [i, corner] of (corners ?? []).entries())
      expect(metresApart(corner, gdal.corners[i])).toBeLessThan(metres);
  }
}
