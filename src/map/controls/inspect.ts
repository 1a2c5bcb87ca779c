/* Click to inspect: what each visible layer holds at a point, as the view has computed it. */

import L from "leaflet";
import { isOverTime } from "../../chain/chain.ts";
import { Evaluation } from "../../engine/evaluate/evaluation.ts";
import { type Identified, identify, type Segment } from "../../engine/measure/identify.ts";
import { messageOf, plural } from "../../errors.ts";
import { boxGrid, type Grid, gridKey } from "../../raster/grid.ts";
import { groundPixel, pixelMapping } from "../../raster/mapping.ts";
import { h } from "../dom/dom.ts";
import { digitsFor, formatLength, formatNumber, formatValue, table } from "../dom/widgets.ts";
import type { ShownLayer } from "../layers/shown-layer.ts";
import type { Stack } from "../layers/stack.ts";
import { gridInView } from "../layers/view.ts";
import { chainThroughTime, fillWithSeries } from "./inspect-dates.ts";
import type { Sheet } from "./sheet.ts";

const DOT = { radius: 4, color: "#000", weight: 2, fillColor: "#fff", fillOpacity: 1, interactive: false };

/** It looks again whenever the layers have drawn something else. */
export function inspect(stack: Stack, sheet: Sheet, point: L.LatLng): void {
  const { leaflet, unplaced } = stack;
  const { lat, lng } = point.wrap();
  const pixel = unplaced && pixelMapping(boxGrid([lng, lat, lng, lat]), unplaced)(0, 0).map(Math.floor);
  const place = pixel
    ? `Column ${pixel[0]}, row ${pixel[1]}`
    : `${Math.abs(lat).toFixed(5)}° ${lat < 0 ? "S" : "N"}, ${Math.abs(lng).toFixed(5)}° ${lng < 0 ? "W" : "E"}`;
  const results = h("div", { className: "rb-found", "aria-live": "polite" }, h("p", {}, place));
  const open = sheet.open("Inspect", [results], false);
  const outline = L.layerGroup();
  const marks = L.layerGroup([L.circleMarker(point, DOT), outline]).addTo(leaflet);
  let job: AbortController | undefined;
  let shown: string | undefined;
  open.addEventListener("abort", () => [marks.remove(), job?.abort()]);

  /** A pan or another date leaves a layer's chart as it is. */
  const charts = new Map<ShownLayer, { key: string; holder: HTMLElement; job: AbortController }>();
  open.addEventListener("abort", () => [...charts.values()].map(({ job }) => job.abort()));

  function seriesOf(layer: ShownLayer): HTMLElement[] {
    const chain = chainThroughTime(layer);
    if (!chain) return [];
    const [key, known] = [JSON.stringify(chain), charts.get(layer)];
    if (known?.key === key) return [known.holder];
    known?.job.abort();
    const chart = { key, holder: h("div", { className: "rb-form" }), job: new AbortController() };
    charts.set(layer, chart);
    stack.track(fillWithSeries(chart.holder, chain, [lng, lat], chart.job.signal));
    return [chart.holder];
  }

  async function look(grid: Grid, signal: AbortSignal): Promise<void> {
    const inView = leaflet.getBounds().contains(point);
    const evaluation = new Evaluation(grid, { signal, reuse: true });
    const sections: HTMLElement[] = [];
    let segment: Segment | undefined;
    for (const layer of inView ? stack.visible.toReversed() : []) {
      const { name, picture, errors, chain } = layer;
      if (!picture) continue;
      const section = h("section", {}, h("strong", {}, name));
      sections.push(section);
      try {
        // The picture is then that of an earlier chain.
        if (errors.length > 0) throw errors[0];
        if (chain.source.type === "vector") {
          section.append(
            ...(await (
              await import("./inspect-features.ts")
            ).describeFeatures(chain.source, grid, point.lng, point.lat)),
          );
          continue;
        }
        const found = await identify(picture.stage, evaluation, point.lng, point.lat);
        section.append(
          ...describe(chain.steps.some(isOverTime) ? { ...found, source: {} } : found, !pixel),
          ...seriesOf(layer),
        );
        segment ??= found.segment;
      } catch (error) {
        section.append(h("p", { className: "rb-problem" }, messageOf(error)));
      }
      if (signal.aborted) return;
    }
    const basis = inView ? basisOf(grid, !pixel) : "The point is outside the view.";
    results.replaceChildren(h("p", {}, place), ...sections, h("p", { className: "rb-hint" }, basis));
    outline.clearLayers();
    for (const line of segment ? outlineOf(segment) : []) outline.addLayer(line);
  }

  function update(): void {
    const grid = gridInView(leaflet);
    const key = [
      gridKey(grid),
      ...stack.visible.map(({ picture, errors }) => `${picture?.stage.key} ${errors.length}`),
    ].join();
    if (key === shown || stack.drawing || stack.moving) return;
    shown = key;
    job?.abort();
    job = new AbortController();
    stack.track(look(grid, job.signal));
  }
  stack.watch(update, open);
  update();
}

function basisOf(grid: Grid, onEarth: boolean): string {
  const size = onEarth ? `, ${formatLength(groundPixel(grid)[0])} across` : "";
  return `Counted on the map's pixels at zoom ${grid.zoom}${size}. In code, identify() counts the image's own.`;
}

/** White on black, which shows on any colour. */
function outlineOf({ outline }: Segment): L.Layer[] {
  const rings = outline.map((ring) => ring.map(([longitude, latitude]) => L.latLng(latitude, longitude)));
  const style = { fill: false, interactive: false, smoothFactor: 0, className: "rb-outline" };
  return [
    L.polygon(rings, { ...style, color: "#000", weight: 4 }),
    L.polygon(rings, { ...style, color: "#fff", weight: 2 }),
  ];
}

function formatArea(squareMetres: number): string {
  const [unit, size] = squareMetres >= 1e6 ? ["km²", 1e6] : squareMetres >= 1e4 ? ["ha", 1e4] : ["m²", 1];
  return `${formatNumber(squareMetres / size)} ${unit}`;
}

function describe({ values, source, segment, className }: Identified, onEarth: boolean): HTMLElement[] {
  const list = (all: Identified["values"]): string =>
    Object.entries(all)
      .map(([band, value]) => `${band}\u00a0=\u00a0${value === null ? "no data" : formatValue(value)}`)
      .join(", ");
  const facts = list(source) ? [["Source", list(source)]] : [];
  if (list(values) !== list(source)) facts.push(["Result", list(values)]);
  if (className) facts.push(["Class", className]);
  if (segment)
    facts.push([
      "Segment",
      `${onEarth ? `${formatArea(segment.area)}, ` : ""}${plural(segment.pixels, "pixel")}${segment.clipped ? " within this view" : ""}`,
    ]);
  const rows =
    segment?.bands.map(({ band, mean, min, max }) => [
      band,
      ...[mean, min, max].map((value) => formatNumber(value, digitsFor(min, max))),
    ]) ?? [];
  return [
    h("dl", {}, ...facts.flatMap(([term, text]) => [h("dt", {}, term), h("dd", {}, text)])),
    ...(rows.length > 0 ? [table(["Band", "Mean", "Min", "Max"], rows)] : []),
  ];
}
