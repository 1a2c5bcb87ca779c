/* CCITT, JPEG 2000 of many bands, and VRTs: each pixel and each mask as GDAL reads it. */
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { host } from "../../src/io/host.node.ts";
import { openRaster } from "../../src/io/open.ts";
import { maskOf } from "../../src/kernels/masks.ts";
import { run } from "../support/peers.ts";
import { useScratch } from "../support/tiff.ts";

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
