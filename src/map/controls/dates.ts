import { select } from "../../catalog/select.ts";
import { plural } from "../../errors.ts";
import { h } from "../dom/dom.ts";
import type { ShownLayer } from "../layers/shown-layer.ts";

/** Steps through the days of a layer's collection. It stays hidden unless there are several. */
export function dateSlider(layer: ShownLayer): HTMLElement {
  const element = h("div", { className: "rb-form", hidden: true });
  const { source } = layer.chain;
  if (source.type !== "collection") return element;

  const filling = select(source).then(({ scenes }) => {
    const dates = scenes.flatMap(({ period }) => (period ? [new Date(period[0]).toISOString().slice(0, 10)] : []));
    const days = [...new Set(dates)].sort();
    const slider = h("input", { type: "range", min: "0", max: String(days.length), value: "0", "aria-label": "Date" });
    const caption = h("span", { className: "rb-hint" });
    const describe = (day?: string): void => {
      const count = day ? dates.filter((date) => date === day).length : scenes.length;
      slider.ariaValueText = `${day ?? "All dates"}, ${plural(count, "scene")}`;
      caption.textContent = slider.ariaValueText;
    };
    slider.oninput = () => {
      const day = days[slider.valueAsNumber - 1];
      describe(day);
      const filters = day ? [...source.filters, { type: "date", from: day, to: day } as const] : source.filters;
      layer.chain = { ...layer.chain, source: { ...source, filters } };
    };
    describe();
    element.append(h("div", { className: "rb-row" }, h("span", {}, "Date"), slider, h("span"), caption));
    element.hidden = days.length < 2;
  });
  // A collection that cannot be read, or is too large to list, gets no slider.
  layer.stack.track(filling);
  return element;
}
