/* A cold view of a COG, against OpenLayers and georaster-layer-for-leaflet. */
import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join, resolve } from "node:path";
import { decode } from "fast-png";
import type { Page } from "playwright-core";
import { loadLibrary, TOULOUSE, timeIn, withBrowser } from "./browser.ts";
import { run } from "./processes.ts";
import { mustAgree, report, reportSpeed } from "./report.ts";
import { folder, mirrored, toulouse } from "./scenes.ts";
import { medians } from "./timing.ts";

/** They bring hundreds of packages, so only the benchmark installs them. */
const PACKAGES = ["ol@10.11.0", "georaster@1.6.0", "georaster-layer-for-leaflet@4.1.2", "leaflet@1.9.4"];
const PREFIX = resolve("node_modules/.cache/viewers");

const { center, zoom } = TOULOUSE;
const FRAMES = "for (const _ of [1, 2]) await new Promise(requestAnimationFrame)";

const VIEWERS: { files: string[]; show: string }[] = [
  {
    files: [],
    show: `const map = inter.Map("map", { center: [${center}], zoom: ${zoom}, baseMap: false, controls: false });
      map.addLayer(inter.loadLocalRaster("rgb.tif"));
      await map.idle()`,
  },
  {
    files: ["ol/node_modules/geotiff/dist-browser/geotiff.js", "ol/dist/ol.js"],
    show: `const source = new ol.source.GeoTIFF({ sources: [{ url: "/data/rgb.tif" }], interpolate: false, transition: 0 });
      const view = new ol.View({ center: ol.proj.fromLonLat([${center.toReversed()}]), zoom: ${zoom} });
      await source.getView();
      const map = new ol.Map({ target: "map", controls: [], layers: [new ol.layer.WebGLTile({ source })], view });
      await new Promise((done) => map.once("rendercomplete", done));
      ${FRAMES}`,
  },
  {
    files: [
      "leaflet/dist/leaflet.css",
      "leaflet/dist/leaflet.js",
      "georaster/dist/georaster.browser.bundle.min.js",
      "georaster-layer-for-leaflet/dist/georaster-layer-for-leaflet.min.js",
    ],
    show: `const map = L.map("map", { center: [${center}], zoom: ${zoom}, fadeAnimation: false });
      const georaster = await parseGeoraster(location.origin + "/data/rgb.tif");
      const pixelValuesToColorFn = (values) => "rgb(" + values + ")";
      await new Promise((done) => new GeoRasterLayer({ georaster, resolution: 256, pixelValuesToColorFn }).on("load", done).addTo(map));
      ${FRAMES}`,
  },
];

async function load(page: Page, files: string[]): Promise<void> {
  if (files.length === 0) return loadLibrary(page);
  for (const file of files) {
    const path = join(PREFIX, "node_modules", file);
    await (file.endsWith(".css") ? page.addStyleTag({ path }) : page.addScriptTag({ path }));
  }
}

/** The means of squares of 60 pixels, in the part of the screen that the scene fills. */
async function thumbnail(page: Page): Promise<number[]> {
  const { data, channels, width } = decode(
    await page.screenshot({ clip: { x: 120, y: 0, width: 1680, height: 1080 } }),
  );
  const means = new Array(28 * 18 * 3).fill(0);
  for (let p = 0; p < width * 1080; p++) {
    const square = Math.floor(p / width / 60) * 28 + Math.floor((p % width) / 60);
    for (let k = 0; k < 3; k++) means[3 * square + k] += data[p * channels + k] / 3600;
  }
  return means;
}

const RENDERER = `(() => {
  const gl = document.createElement("canvas").getContext("webgl");
  return gl.getParameter(gl.getExtension("WEBGL_debug_renderer_info").UNMASKED_RENDERER_WEBGL);
})()`;

export function viewers(): Promise<void> {
  if (!existsSync(join(PREFIX, "node_modules/leaflet")))
    execFileSync("npm", ["install", "--prefix", PREFIX, "--ignore-scripts", ...PACKAGES], { stdio: "ignore" });
  const bands = mirrored("bands.tif", ["B04", "B03", "B02"].map(toulouse));
  const stretch = ["-ot", "Byte", "-scale", 1000, 3000, 1, 255, "-colorinterp", "red,green,blue"];
  run(
    [
      "gdal_translate",
      "-q",
      "-of",
      "COG",
      "-co",
      "COMPRESS=DEFLATE",
      "-co",
      "PREDICTOR=2",
      ...stretch,
      bands,
      "rgb.tif",
    ],
    folder,
  );

  return withBrowser(async (open, server) => {
    const traffic = { requests: 0, bytes: 0 };
    server.on("request", ({ url, method }, response) => {
      if (!url?.startsWith("/data/")) return;
      traffic.requests++;
      response.on("finish", () => {
        if (method === "GET") traffic.bytes += Number(response.getHeader("Content-Length") ?? 0);
      });
    });
    const pictures: number[][] = [];
    const figures = await medians(5, async (round) => {
      const all = [];
      for (const { files, show } of VIEWERS) {
        const page = await open();
        await load(page, files);
        Object.assign(traffic, { requests: 0, bytes: 0 });
        all.push({ time: await timeIn(page, show), ...traffic });
        if (round === 0) pictures.push(await thumbnail(page));
        await page.close();
      }
      return all;
    });
    for (const other of pictures.slice(1))
      mustAgree(
        other.every((mean, i) => Math.abs(mean - pictures[0][i]) < 8),
        "the viewers",
      );
    const [{ time, requests, bytes }, { time: olTime, requests: olRequests, bytes: olBytes }, georaster] = figures;
    const webgl = await (await open()).evaluate(RENDERER);
    reportSpeed(`A cold full-HD view of an RGB COG. WebGL is ${webgl}`, "OpenLayers", olTime, time, 1);
    reportSpeed("The same", "georaster", georaster.time, time, 3);
    report("Its bytes", `OpenLayers ${olBytes}, ours ${bytes}`, bytes / olBytes, "", { most: 1 });
    report("Its requests", `OpenLayers ${olRequests}, ours ${requests}`, requests / olRequests, "", { most: 1 });
  });
}
