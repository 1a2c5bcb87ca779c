/* CCITT, JPEG 2000 of many bands, and VRTs: each pixel and each mask as GDAL reads it. */
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { host } from "../../src/host/node/host.ts";
import { openRaster } from "../../src/io/open.ts";
import { maskOf } from "../../src/kernels/masks.ts";
import { gdalBand, run } from "../support/peers.ts";
import { seeded } from "../support/random.ts";
import { differences, useScratch, writeTiff } from "../support/tiff.ts";

const at = useScratch();

/** How many values and how many pixels of the masks differ from GDAL's, and the largest difference. */
async function faultsIn({ name, shape: [count, height, width], transform }) {
  const { info, read } = await openRaster(await host.locate(at(name)));
  expect([info.bands.length, info.grid]).toMatchObject([count, { width, height, transform, crs: { epsg: 32631 } }]);
  const values = new Float64Array(new Uint8Array(readFileSync(at(`${name}.values`))).buffer);
  const masks = readFileSync(at(`${name}.masks`));
  const faults = [0, 0];
  for (let band = 0, i = 0; band < count; band++) {
    const pixels = await read(0, { x: 0, y: 0, width, height }, [band]);
    const mask = maskOf(pixels, 0);
    for (let p = 0; p < width * height; p++, i++) {
      if (!Object.is(pixels.bands[0][p] + 0, values[i] + 0)) {
        faults[0]++;
        faults[2] = Math.max(faults[2] ?? 0, Math.abs(pixels.bands[0][p] - values[i]));
      }
      if ((mask?.[p] ?? 1) !== masks[i]) faults[1]++;
    }
  }
  return faults;
}

test.each(["fax", "jp2", "vrt"])("each kind of %s that GDAL writes", async (family) => {
  const python = process.env.GDAL_PYTHON ?? "/usr/bin/python3";
  const wrong = {};
  for (const [title, made] of Object.entries(JSON.parse(run(python, "test/support/variety.py", at(""), family)))) {
    const faults = await faultsIn(made).catch((error) => [error.message]);
    if (faults.some(Boolean)) wrong[title] = `${faults} of ${made.shape}`;
  }
  expect(wrong).toEqual({});
});

test("from far off, a VRT shows its sources' overviews, as GDAL does", async () => {
  const random = seeded(3);
  const tiles = [0, 1].map((i) => {
    const bands = [Uint16Array.from({ length: 512 * 512 }, () => 999 * random())];
    const path = writeTiff(at(`tile${i}.tif`), { width: 512, bands, corner: [360000 + 5120 * i, 4830000] });
    run("gdaladdo", "-q", "-ro", "-r", "average", path, 2, 4);
    return path;
  });
  run("gdalbuildvrt", "-q", at("far.vrt"), tiles);
  run("gdal_translate", "-q", "-outsize", 256, 128, at("far.vrt"), at("far.tif"));
  const { info, read } = await openRaster(await host.locate(at("far.vrt")));
  const { bands } = await read(2, { x: 0, y: 0, ...info.levels[2] }, [0]);
  expect([info.levels.length, differences(bands[0], gdalBand(at("far.tif"), 1, at("band.raw")))]).toEqual([3, 0]);
});
