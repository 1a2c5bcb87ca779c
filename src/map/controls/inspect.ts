/* Click to inspect: what each visible layer holds at a point, as the view has computed it. */
import L from "leaflet";
import { Evaluation } from "../../engine/evaluate/evaluation.ts";
import { type Identified, identify, type Segment } from "../../engine/measure/identify.ts";
import { messageOf, plural } from "../../errors.ts";
import { boxGrid } from "../../raster/grid.ts";
import { pixelMapping } from "../../raster/mapping.ts";
import { h } from "../dom/dom.ts";
import { formatNumber, table } from "../dom/widgets.ts";
import type { Stack } from "../layers/stack.ts";
import { gridInView } from "../layers/view.ts";
import type { Sheet } from "./sheet.ts";

const TITLE = "Inspect";

export function addInspector(stack: Stack, sheet: Sheet): void {
  const { leaflet } = stack;
  const start = (point: L.LatLng): void => {
    // A click on the map must not sweep away a dialog that is in use.
    if (sheet.title !== "Export") stack.track(inspect(stack, sheet, point));
  };
  stack.listen({
    click: ({ latlng }) => start(latlng),
    keydown({ originalEvent: event }) {
      if (event.target !== leaflet.getContainer() || event.shiftKey || event.ctrlKey || event.metaKey) return;
      if (event.key === "Enter") start(leaflet.getCenter());
      if (event.key === "Escape" && sheet.title === TITLE) sheet.close();
    },
  });
}

async function inspect(stack: Stack, sheet: Sheet, point: L.LatLng): Promise<void> {
  const { lat, lng } = point.wrap();
  const { unplaced } = stack;
  const pixel = unplaced && pixelMapping(boxGrid([lng, lat, lng, lat]), unplaced)(0, 0).map(Math.floor);
  const place = pixel
    ? `Column ${pixel[0]}, row ${pixel[1]}`
    : `${Math.abs(lat).toFixed(5)}° ${lat < 0 ? "S" : "N"}, ${Math.abs(lng).toFixed(5)}° ${lng < 0 ? "W" : "E"}`;
  const results = h("div", { className: "rb-found", "aria-live": "polite" }, h("p", {}, place));
  const signal = sheet.open(TITLE, [results], false);
  const marks = L.layerGroup([
    L.circleMarker(point, {
      radius: 4,
      color: "#000",
      weight: 2,
      fillColor: "#fff",
      fillOpacity: 1,
      interactive: false,
    }),
  ]);
  marks.addTo(stack.leaflet);
  signal.addEventListener("abort", () => marks.remove());

  const evaluation = new Evaluation(gridInView(stack.leaflet), { signal, reuse: true });
  let outlined = false;
  for (const { name, picture } of stack.visible.toReversed()) {
    if (!picture) continue;
    const section = results.appendChild(h("section", {}, h("strong", {}, name)));
    try {
      const found = await identify(picture.stage, evaluation, point.lng, point.lat);
      section.append(...describe(found, !pixel));
      if (!found.segment || outlined || signal.aborted) continue;
      outlined = true;
      for (const line of outlineOf(found.segment)) marks.addLayer(line);
    } catch (error) {
      if (signal.aborted) return;
      section.append(h("p", { className: "rb-problem" }, messageOf(error)));
    }
  }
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

function describe({ values, source, segment }: Identified, onEarth: boolean): HTMLElement[] {
  const list = (all: Identified["values"]): string =>
    Object.entries(all)
      .map(([band, value]) => `${band}\u00a0=\u00a0${value === null ? "no data" : formatNumber(value, 6)}`)
      .join(", ");
  const facts = [["Source", list(source)]];
  if (list(values) !== list(source)) facts.push(["Result", list(values)]);
  if (segment)
    facts.push([
      "Segment",
      `${onEarth ? `${formatArea(segment.area)}, ` : ""}${plural(segment.pixels, "pixel")}${segment.clipped ? " within this view" : ""}`,
    ]);
  const rows =
    segment?.bands.map(({ band, mean, min, max }) => [band, ...[mean, min, max].map((value) => formatNumber(value))]) ??
    [];
  return [
    h("dl", {}, ...facts.flatMap(([term, text]) => [h("dt", {}, term), h("dd", {}, text)])),
    ...(rows.length > 0 ? [table(["Band", "Mean", "Min", "Max"], rows)] : []),
  ];
}
