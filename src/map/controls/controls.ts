/* Puts the explorer's controls on a map. */

import L from "leaflet";
import { vectorLocation } from "../../catalog/collections.ts";
import { isFile, sourcesOf } from "../../chain/chain.ts";
import { messageOf } from "../../errors.ts";
import { isUrl } from "../../host/address.ts";
import { h } from "../dom/dom.ts";
import { keepClicksFromMap } from "../dom/panel.ts";
import { copyBox, type Icon, iconButton } from "../dom/widgets.ts";
import type { Stack } from "../layers/stack.ts";
import { layerList } from "./layer-list.ts";
import { Sheet } from "./sheet.ts";
import { swipeButton } from "./swipe.ts";

export function addControls(stack: Stack, shareLink?: () => Promise<string>): void {
  const { leaflet } = stack;
  const sheet = new Sheet(stack);
  const showFailure = (title: string) => (error: unknown) =>
    sheet.open(title, [h("p", { className: "rb-problem" }, messageOf(error))]);
  const opener = (icon: Icon, label: string, open: () => Promise<unknown>): HTMLElement =>
    iconButton(icon, label, () =>
      sheet.title === label ? sheet.close() : stack.track(open().catch(showFailure(label))),
    );
  const tools = h(
    "div",
    { className: "rb-tools rb-panel", role: "group", "aria-label": "Map tools" },
    opener("search", "Find a place", async () => (await import("./search.ts")).openSearch(stack, sheet)),
    stack.baseMap && opener("map", "Base map", async () => (await import("./base-maps.ts")).openBaseMaps(stack, sheet)),
    opener("edit", "Draw", async () => (await import("./draw.ts")).openDrawing(stack, sheet)),
    swipeButton(stack),
    opener("download", "Export", async () => (await import("./export.ts")).openExport(stack, sheet)),
    shareLink &&
      opener("link", "Share", async () =>
        sheet.open("Share", [copyBox("Link", await shareLink(), 4), ...missingFiles(stack)]),
      ),
    document.fullscreenEnabled && fullScreenButton(stack),
  );
  const list = layerList(stack, sheet);
  for (const panel of [tools, sheet.element, list]) {
    keepClicksFromMap(panel);
    L.DomEvent.disableScrollPropagation(panel);
  }
  const toolControl = Object.assign(new L.Control({ position: "topleft" }), { onAdd: () => tools });
  const controls = [toolControl.addTo(leaflet), L.control.scale({ imperial: false }).addTo(leaflet)];
  leaflet.getContainer().append(sheet.element, list);
  const inspect = (point: L.LatLng): void => {
    if (sheet.onPoint) sheet.onPoint(point);
    // A click on the map must not sweep away a dialog that is in use.
    else if (sheet.title !== "Export" && sheet.title !== "Draw")
      stack.track(import("./inspect.ts").then((loaded) => loaded.inspect(stack, sheet, point), showFailure("Inspect")));
  };
  stack.listen({
    click: ({ latlng }) => inspect(latlng),
    keydown({ originalEvent: event }) {
      if (event.target !== leaflet.getContainer() || event.shiftKey || event.ctrlKey || event.metaKey) return;
      if (event.key === "Enter") inspect(leaflet.getCenter());
      if (event.key === "Escape" && sheet.title === "Inspect") sheet.close();
    },
  });
  stack.onEnd(() => {
    for (const part of [...controls, sheet.element, list]) part.remove();
  });
}

function missingFiles(stack: Stack): HTMLElement[] {
  const names = stack.layers
    .flatMap(({ chain }) => sourcesOf(chain))
    .flatMap((source) => (isFile(source) && !isUrl(vectorLocation(source.name)) ? [source.name] : []));
  const text = `The link holds no pixels. Whoever opens it needs ${[...new Set(names)].join(", ")} too.`;
  return names.length > 0 ? [h("p", { className: "rb-hint" }, text)] : [];
}

function fullScreenButton(stack: Stack): HTMLElement {
  const element = stack.leaflet.getContainer();
  const isFull = (): boolean => element.matches(":fullscreen");
  const toggle = iconButton("expand", "Full screen", () =>
    isFull() ? document.exitFullscreen() : element.requestFullscreen(),
  );
  toggle.ariaPressed = "false";
  element.addEventListener("fullscreenchange", () => toggle.setAttribute("aria-pressed", String(isFull())), {
    signal: stack.signal,
  });
  return toggle;
}
