import { h } from "../dom/dom.ts";
import { icon } from "../dom/widgets.ts";
import type { ShownLayer } from "../layers/shown-layer.ts";
import type { Stack } from "../layers/stack.ts";
import { LayerCard } from "./layer-card.ts";
import type { Sheet } from "./sheet.ts";

/** A map narrower than this starts with the list folded away. */
const ROOMY = 560;

/** The layers, top first. */
export function layerList(stack: Stack, sheet: Sheet): HTMLElement {
  const list = h("ul");
  const summary = h("summary", {}, icon("layers"), "Layers");
  const element = h("details", { className: "rb-layers rb-panel", hidden: true }, summary, list);
  const cards = new Map<ShownLayer, LayerCard>();
  stack.watch(() => {
    const layers = stack.layers.toReversed();
    if (element.hidden && layers.length > 0) element.open = stack.leaflet.getContainer().clientWidth >= ROOMY;
    element.hidden = layers.length === 0;
    const focused = list.querySelector<HTMLElement>(":focus");
    for (const [layer, card] of cards) if (!layers.includes(layer) && cards.delete(layer)) card.dispose();
    for (const [i, layer] of layers.entries()) {
      const card = cards.get(layer) ?? new LayerCard(layer, sheet);
      cards.set(layer, card);
      if (list.children[i] !== card.element) list.insertBefore(card.element, list.children[i] ?? null);
      card.update();
    }
    // Moving or removing a card takes the focus from it.
    if (focused && !focused.matches(":focus"))
      (focused.isConnected ? focused : layers.length > 0 ? summary : stack.leaflet.getContainer()).focus();
  });
  return element;
}
