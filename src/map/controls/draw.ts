/* Draws and edits points, boxes and polygons, with Terra Draw. */
import L from "leaflet";
import {
  type GeoJSONStoreFeatures,
  TerraDraw,
  TerraDrawPointMode,
  TerraDrawPolygonMode,
  TerraDrawRectangleMode,
  TerraDrawSelectMode,
} from "terra-draw";
import { TerraDrawLeafletAdapter } from "terra-draw-leaflet-adapter";
import { download } from "../../host/browser/download.ts";
import { h } from "../dom/dom.ts";
import { button, iconButton } from "../dom/widgets.ts";
import { DRAWN_COLOUR, type Sketch } from "../layers/drawn.ts";
import type { Stack } from "../layers/stack.ts";
import type { Sheet } from "./sheet.ts";

const MODES: Record<string, { title: string; advice: string }> = {
  point: { title: "Point", advice: "Click to add a point." },
  rectangle: { title: "Box", advice: "Click one corner, and then the opposite one." },
  polygon: { title: "Polygon", advice: "Click each corner, and then the first again." },
  select: { title: "Edit", advice: "Click a shape, and drag it or its handles. A right click removes a corner." },
};

function modeOf({ geometry }: Sketch): string {
  if (geometry.type === "Point") return "point";
  const [ring] = geometry.coordinates;
  return ring.length === 5 && [0, 1].every((axis) => new Set(ring.map((at) => at[axis])).size === 2)
    ? "rectangle"
    : "polygon";
}

function editorOn(leaflet: L.Map): TerraDraw {
  const area = {
    styles: { fillColor: DRAWN_COLOUR, fillOpacity: 0.1, outlineColor: DRAWN_COLOUR, outlineWidth: 2 },
  } as const;
  const flags = {
    point: { feature: { draggable: true } },
    rectangle: { feature: { draggable: true, coordinates: { resizable: "opposite" } } },
    polygon: { feature: { draggable: true, coordinates: { draggable: true, midpoints: true, deletable: true } } },
  } as const;
  return new TerraDraw({
    adapter: new TerraDrawLeafletAdapter({ lib: L, map: leaflet }),
    modes: [
      new TerraDrawPointMode({ styles: { pointColor: DRAWN_COLOUR } }),
      new TerraDrawRectangleMode(area),
      new TerraDrawPolygonMode({ ...area, pointerDistance: 12 }),
      new TerraDrawSelectMode({ flags, pointerDistance: 12 }),
    ],
  });
}

export function openDrawing(stack: Stack, sheet: Sheet): void {
  const { drawn, leaflet } = stack;
  const editor = editorOn(leaflet);
  const sketches = new Map<string | number, Sketch>();
  const list = h("div", { className: "rb-form" });
  const advice = h("p", { className: "rb-hint", role: "status" });
  const deleted: Sketch[] = [];
  const restore = button("Undo delete", () => {
    add(deleted.pop() as Sketch);
    restore.hidden = deleted.length === 0;
    keep();
  });
  restore.hidden = true;

  function add(sketch: Sketch): void {
    const id = editor.getFeatureId();
    editor.addFeatures([
      { ...structuredClone(sketch), id, properties: { mode: modeOf(sketch) } } as GeoJSONStoreFeatures,
    ]);
    sketches.set(id, sketch);
    addRow(id, sketch);
  }

  function keep(): void {
    drawn.features = [...sketches.values()];
  }

  function addRow(id: string | number, { properties: { name } }: Sketch): void {
    const input = h("input", { type: "text", value: name, "aria-label": "Name" });
    input.oninput = () => {
      sketches.set(id, { ...(sketches.get(id) as Sketch), properties: { name: input.value } });
      keep();
    };
    const row = h(
      "div",
      { className: "rb-actions", id: `drawn-${id}` },
      input,
      iconButton("trash", "Delete", () => remove(id)),
    );
    list.append(row);
  }

  function remove(id: string | number): void {
    const sketch = sketches.get(id);
    if (!sketch) return;
    sketches.delete(id);
    deleted.push(sketch);
    restore.hidden = false;
    if (editor.hasFeature(id)) editor.removeFeatures([id]);
    [...list.children].find((row) => row.id === `drawn-${id}`)?.remove();
    keep();
  }

  function nameFor(mode: string): string {
    const taken = [...sketches.values()].map(({ properties }) => properties.name);
    let count = 1;
    while (taken.includes(`${MODES[mode].title} ${count}`)) count++;
    return `${MODES[mode].title} ${count}`;
  }

  function take(id: string | number): void {
    const found = editor.getSnapshotFeature(id);
    const known = sketches.get(id);
    if (!found || (!known && editor.getMode() === "select")) return;
    const properties = known?.properties ?? { name: nameFor(String(found.properties.mode)) };
    const sketch = { type: "Feature", properties, geometry: structuredClone(found.geometry) } as Sketch;
    sketches.set(id, sketch);
    if (!known) addRow(id, sketch);
    keep();
  }

  const buttons = Object.entries(MODES).map(([mode, { title }]) => button(title, () => choose(mode)));
  function choose(mode: string): void {
    editor.setMode(mode);
    advice.textContent = MODES[mode].advice;
    for (const one of buttons) one.ariaPressed = String(one.textContent === MODES[mode].title);
  }

  const save = (): void =>
    download("drawn.geojson", new Blob([JSON.stringify({ type: "FeatureCollection", features: drawn.features })]));
  const closed = sheet.open(
    "Draw",
    [
      h("div", { className: "rb-actions" }, ...buttons),
      advice,
      list,
      restore,
      h("p", { className: "rb-hint" }, "In code, these are map.drawn."),
      button("Download GeoJSON", save),
    ],
    false,
  );
  editor.start();
  for (const sketch of drawn.features) add(sketch);
  editor.on("finish", take);
  editor.on("change", (ids, type) => {
    for (const id of ids) if (sketches.has(id)) (type === "delete" ? remove : take)(id);
  });
  drawn.shown = false;
  choose(sketches.size > 0 ? "select" : "polygon");
  closed.addEventListener("abort", () => {
    // Stopping clears the editor, which must not count as deleting.
    sketches.clear();
    editor.stop();
    if (!stack.signal.aborted) drawn.shown = true;
  });
}
