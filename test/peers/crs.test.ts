import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { epsgCrs } from "../../src/raster/epsg.ts";
import { projectionOf } from "../../src/raster/projection.ts";
import { metresApart, oracle } from "../support/peers.ts";

const ALL = Array.from(readFileSync("src/raster/epsg.tsv", "utf8").matchAll(/^C\t(\d+)/gm), (match) => match[1]);
/** `EVERY_CRS=1` takes all of them, which needs several minutes. */
const CODES = ALL.filter((_, i) => process.env.EVERY_CRS || i % 12 === 0);

test("EPSG's CRSs put a point where GDAL puts it, or are refused", async () => {
  const gaps = [];
  for (const [code, [x, y, ...place]] of Object.entries(oracle("crs_points", ...CODES))) {
    const crs = await epsgCrs(Number(code), [x, y]).catch(() => undefined);
    const { inverse, forward } = crs ? projectionOf(crs) : {};
    gaps.push({
      code,
      proj: crs?.proj,
      metres: crs && Math.max(metresApart(inverse(x, y), place), metresApart(inverse(...forward(...place)), place)),
    });
  }
  const beyond = (limit) => gaps.filter(({ metres }) => metres !== undefined && !(metres < limit));
  const refused = gaps.filter(({ metres }) => metres === undefined);
  console.info(
    `${gaps.length} CRSs: ${refused.length} refused; ${[0.1, 5, 50].map((limit) => `${beyond(limit).length} beyond ${limit} m`).join(", ")}`,
  );
  // Where EPSG has several datum shifts, releases of PROJ differ in which they pick.
  expect(beyond(5).length / gaps.length).toBeLessThan(0.02);
  // The first EASE grids were withdrawn for a time, and a GDAL of that time takes them for the second.
  expect(beyond(1000).filter(({ code }) => !/^34(08|09|10)$/.test(code))).toEqual([]);
  expect(refused.length / gaps.length).toBeLessThan(0.01);
}, 900_000);
