import { color } from "d3-color";
import { restyled, withSteps } from "../../builders/steps.ts";
import type { VectorSource } from "../../catalog/query.ts";
import { SCHEME_NAMES } from "../../colours/schemes.ts";
import { openFeatures } from "../../engine/sources/features.ts";
import { h } from "../dom/dom.ts";
import { labelled, select } from "../dom/widgets.ts";
import type { ShownLayer } from "../layers/shown-layer.ts";

/** Picks one colour for a layer of features, or a field and a scheme. */
export async function vectorStyle(layer: ShownLayer): Promise<HTMLElement> {
  const source = layer.chain.source as VectorSource;
  const names = (await openFeatures(source, true)).table.columns.map(({ name }) => name);
  function paint(scheme: unknown): void {
    layer.chain = restyled(layer.chain, "colorScheme", { scheme });
  }
  const given = layer.chain.steps.findLast(({ op }) => op === "colorScheme")?.params.scheme as
    | Record<number, string>
    | undefined;
  const input = h("input", {
    type: "color",
    value: color(given?.[1] ?? "")?.formatHex() ?? "#ffc800",
    oninput: () => paint({ 1: input.value }),
  });
  const schemes = select([["", "automatic"], ...SCHEME_NAMES], "", paint);
  const [colour, scheme] = [labelled("colour", input), labelled("scheme", schemes)];
  schemes.options[0].hidden = true;
  function showRows(field: string | undefined): void {
    colour.hidden = field !== undefined;
    // A scheme that the chain has gets its control among the steps.
    scheme.hidden = field === undefined || layer.chain.steps.some(({ op }) => op === "colorScheme");
  }
  const options = names.map((name, i): [string, string] => [String(i), name]);
  const fields = select([["-1", "one colour"], ...options], String(names.indexOf(source.field as string)), (index) => {
    const [{ chain }, field] = [layer, names[Number(index)]];
    layer.chain = withSteps(
      { ...chain, source: { ...source, field } },
      chain.steps.filter(({ op }) => op === "opacity"),
    );
    schemes.value = "";
    showRows(field);
  });
  schemes.addEventListener("change", () => (scheme.hidden = true));
  showRows(source.field);
  return h("div", { className: "rb-form" }, labelled("colour by", fields), colour, scheme);
}
