import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { resolve } from "node:path";

export const data = (...names) => resolve(process.env.RASTERBOOK_DATA, ...names);
export const sceneFile = (scene, band) => data("catalog/sentinel-2-l2a", scene, `${band}.tif`);
export const TOULOUSE = "S2A_31TCJ_20221116_L2A";

/** Runs a peer. A warning is a failure. */
export function run(program, ...args) {
  const env = { ...process.env, GDAL_PAM_ENABLED: program.includes("python") ? "YES" : "NO" };
  const { status, stdout, stderr } = spawnSync(program, args.flat().map(String), {
    encoding: "utf8",
    env,
    maxBuffer: 2 ** 28,
  });
  if (status !== 0 || stderr) throw new Error(`${program} ${args.flat().join(" ")}\n${stdout}${stderr}`);
  return stdout;
}

/** With checksums, so that GDAL decodes every block. */
export const gdalInfo = (path) => JSON.parse(run("gdalinfo", "-json", "-checksum", path));

/** One band as GDAL reads it, or "mask". `spare` is a path to work at. */
export function gdalBand(path, band, spare) {
  run("gdal_translate", "-q", "-of", "ENVI", "-ot", "Float64", "-b", band, path, spare);
  return new Float64Array(new Uint8Array(readFileSync(spare)).buffer);
}

/** The flags that make gdalwarp fill the grid of a file exactly. */
export function onGridOf(path) {
  const { size, geoTransform: t, coordinateSystem } = gdalInfo(path);
  return [
    "-q",
    "-overwrite",
    "-et",
    0,
    "-t_srs",
    coordinateSystem.wkt,
    "-ts",
    ...size,
    "-te",
    t[0],
    t[3] + size[1] * t[5],
    t[0] + size[0] * t[1],
    t[3],
  ];
}

/** Asks GDAL's Python bindings. Debian installs them for its own Python. */
export const oracle = (...args) =>
  JSON.parse(run(process.env.GDAL_PYTHON ?? "/usr/bin/python3", "test/support/oracle.py", args));

/** Roughly, between two `[longitude, latitude]`. */
export function metresApart([x, y], [otherX, otherY]) {
  const across = Math.abs(((x - otherX + 540) % 360) - 180) * Math.cos((y * Math.PI) / 180);
  return 111_320 * Math.hypot(across, y - otherY);
}
