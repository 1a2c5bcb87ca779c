/* Shows a Python `Map`, and keeps the two in step. */

import { type Configuration, core } from "../builders/inter.ts";
import { codeStyle } from "../chain/code.ts";
import { pool } from "../engine/pool/current.ts";
import type { Channel, Model } from "../host/widget/channel.ts";
import { h } from "../map/dom/dom.ts";
import type { BaseMap } from "../map/layers/base-map.ts";
import type { Sketch } from "../map/layers/drawn.ts";
import type { Stack } from "../map/layers/stack.ts";
import { RasterMap, stackOf } from "../map/map.ts";
import { snapshotOf } from "../map/snapshot.ts";
import type { Bundle } from "../registry/bundles.ts";
import { clearCaches } from "../runtime/cache.ts";
import { syncLayers } from "./layers.ts";

codeStyle.language = "python";
let shown = 0;
/** How long a map must be still before its picture is taken. */
const REST_MS = 400;

/** Calls `apply` now, and whenever one of the traits changes. */
type Follow = (names: string[], apply: () => void) => void;

interface Line {
  channel: Channel;
  /** What to say while the kernel does not answer. */
  whenLate: string;
}

export function show(model: Model, element: HTMLElement, signal: AbortSignal, { channel, whenLate }: Line): void {
  const follow: Follow = (names, apply) => {
    for (const event of names.map((name) => `change:${name}`)) {
      model.on(event, apply);
      signal.addEventListener("abort", () => model.off(event, apply));
    }
    apply();
  };
  let configured = "";
  follow(["_settings", "_places"], () => {
    Object.assign(RASTERBOOK_KERNEL.places, model.get("_places"));
    const settings = model.get<Configuration>("_settings");
    if (JSON.stringify(settings) !== configured) core.configure(settings);
    configured = JSON.stringify(settings);
  });
  const frame = h("div", { className: "rb-widget" });
  // The map's own keys are not the notebook's.
  frame.dataset.lmSuppressShortcuts = "true";
  // JupyterLab keeps Enter from ending an entry.
  frame.onkeypress = (event) => {
    const field = event.target;
    if (event.key !== "Enter" || !(field instanceof HTMLInputElement)) return;
    event.preventDefault();
    field.blur();
    field.focus();
    field.form?.requestSubmit();
  };
  element.replaceChildren(frame);
  follow(["width", "height"], () => {
    const width = model.get<number | null>("width");
    frame.style.cssText = `width: ${width ? `${width}px` : "100%"}; max-width: 100%; height: ${model.get("height")}px; isolation: isolate; outline-offset: -2px`;
  });
  const map = new RasterMap(frame, {
    scrollWheelZoom: false,
    baseMap: model.get<string>("baseMap"),
    shareUrl: model.get<string | null>("_share_url") ?? undefined,
  });
  frame.onfocus = () => map.leaflet.scrollWheelZoom.enable();
  frame.onblur = () => map.leaflet.scrollWheelZoom.disable();
  syncView(model, map, follow);
  const stack = stackOf(map);
  syncDrawn(model, stack, follow);
  syncBaseMap(model, stack, follow);
  sendPictures(stack, element, (picture) => channel.tell(model, { picture }));
  const sayIfLate = (): void => {
    stack.delay = channel.isLate ? whenLate : undefined;
    stack.changed();
  };
  channel.events.addEventListener("change", sayIfLate, { signal });
  sayIfLate();
  let loading: Promise<unknown> = Promise.resolve();
  follow(["_modules"], () => {
    if (model.get<string[]>("_modules").length > 0) loading = loading.then(loadModules);
  });
  const showLayers = syncLayers(model, stack);
  follow(["layers"], () => void loading.then(() => signal.aborted || showLayers()));
  shown++;
  signal.addEventListener("abort", () => {
    map.remove();
    if (--shown > 0) return;
    pool.stop();
    clearCaches();
  });
}

async function loadModules(): Promise<void> {
  const { useBundles } = await import("../modules/use.ts");
  await useBundles((await RASTERBOOK_KERNEL.ask({ kind: "modules" })) as Bundle[]);
}

function syncDrawn(model: Model, stack: Stack, follow: Follow): void {
  for (const [trait, drawn] of Object.entries({ drawings: stack.drawn, taught: stack.samples })) {
    let known = drawn.features;
    follow([trait], () => {
      known = model.get<Sketch[]>(trait);
      if (known !== drawn.features) drawn.features = known;
    });
    stack.watch(() => {
      if (known === drawn.features) return;
      model.set(trait, drawn.features);
      model.save_changes();
      known = drawn.features;
    });
  }
}

function syncBaseMap(model: Model, stack: Stack, follow: Follow): void {
  const baseMap = stack.baseMap as BaseMap;
  follow(["baseMap"], () => {
    if (baseMap.choice !== model.get("baseMap")) baseMap.choice = model.get("baseMap");
  });
  stack.watch(() => {
    if (baseMap.choice === model.get("baseMap")) return;
    model.set("baseMap", baseMap.choice);
    model.save_changes();
  });
}

/** For the saved notebook. Only Jupyter's own pages hide the picture while the map is live, so others get none. */
function sendPictures(stack: Stack, element: HTMLElement, send: (picture: string) => void): void {
  let timer: ReturnType<typeof setTimeout> | undefined;
  let last: string | undefined;
  async function take(): Promise<void> {
    const picture = element.closest(".jp-OutputArea-child") && (await snapshotOf(stack.leaflet));
    if (!picture || picture === last || stack.signal.aborted) return;
    last = picture;
    send(picture);
  }
  stack.watch(() => {
    clearTimeout(timer);
    if (!stack.busy && !stack.signal.aborted) timer = setTimeout(take, REST_MS);
  });
}

function syncView(model: Model, { leaflet }: RasterMap, follow: Follow): void {
  // What Python has set is not sent back, or a late echo would undo what it sets next.
  let obeying = false;
  const report = (values: object): void => {
    obeying = true;
    for (const [name, value] of Object.entries(values)) model.set(name, value);
    obeying = false;
    model.save_changes();
  };
  function obey(): void {
    if (obeying) return;
    obeying = true;
    leaflet.invalidateSize({ pan: false }).setView(model.get("center"), model.get("zoom"), { reset: true } as object);
    obeying = false;
    const { x, y } = leaflet.getSize();
    if (x * y > 0 && String([x, y]) !== String(model.get("_size"))) report({ _size: [x, y] });
  }
  follow(["center", "zoom"], obey);
  let size = leaflet.getSize();
  leaflet.on({
    resize: obey,
    moveend() {
      const resized = !size.equals(leaflet.getSize());
      size = leaflet.getSize();
      const { lat, lng } = leaflet.getCenter();
      if (!obeying && !resized) report({ center: [lat, lng], zoom: Math.round(leaflet.getZoom()) });
    },
    click: ({ latlng }) => model.send({ click: [latlng.wrap().lng, latlng.lat] }),
  });
}
