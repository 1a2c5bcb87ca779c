/* Click to teach: each click names a segment's class, and the view is classified anew. */
import type L from "leaflet";
import { isStyling, makeStep, withoutLook, withSteps } from "../../builders/steps.ts";
import type { Chain } from "../../chain/chain.ts";
import { chainToCode } from "../../chain/code.ts";
import { exportChain } from "../../engine/export/export.ts";
import { type Click, Lessons } from "../../engine/learning/clicks.ts";
import { messageOf, plural } from "../../errors.ts";
import { freeName } from "../../host/browser/store.ts";
import { h } from "../dom/dom.ts";
import { button, copyBox, formatBytes } from "../dom/widgets.ts";
import { DRAWN_COLOUR, type Sketch } from "../layers/drawn.ts";
import { ShownLayer } from "../layers/shown-layer.ts";
import { gridInView } from "../layers/view.ts";
import type { Sheet } from "./sheet.ts";
import { ClassList } from "./teach-classes.ts";

const OPACITY = 170;
const ADVICE = "Pick a class, and click its segments. A second click takes a sample back.";

/** The layer of classes that each layer of segments has been given. */
const results = new WeakMap<ShownLayer, ShownLayer>();

const pointOf = ({ geometry }: Sketch): number[] => geometry.coordinates as number[];
const clickOf = (one: Sketch): Click => ({ color: DRAWN_COLOUR, ...one.properties, at: pointOf(one) });

export function openTeaching(layer: ShownLayer, sheet: Sheet): void {
  const { stack } = layer;
  const { samples, leaflet } = stack;
  const [lessons, classes] = [new Lessons(), new ClassList(samples)];
  const status = h("p", { className: "rb-hint", role: "status" });
  const problem = h("p", { className: "rb-problem", role: "alert" });
  const outcome = h("div", { role: "status" });
  const result = (): ShownLayer | undefined => stack.layers.find((one) => one === results.get(layer));
  const classified = (): Chain => {
    const { chain } = result() as ShownLayer;
    return withSteps(
      chain,
      chain.steps.filter((step) => !isStyling(step)),
    );
  };
  const actions = h(
    "div",
    { className: "rb-actions rb-wrapping", hidden: true },
    button("Export GeoTIFF", () => stack.track(save("tif"))),
    button("Export polygons", () => stack.track(save("gpkg"))),
    button("Copy as code", () => outcome.replaceChildren(copyBox("Code", chainToCode(classified()), 6))),
  );
  const hint = (text: string): HTMLElement => h("p", { className: "rb-hint" }, text);
  const open = sheet.open("Teach", [hint(ADVICE), classes.element, status, problem, actions, outcome], false);

  async function save(ending: string): Promise<void> {
    try {
      const name = await freeName(`classes.${ending}`);
      outcome.replaceChildren(`Writing ${name}…`);
      const { bytes, warnings = [] } = await exportChain(classified(), undefined, name, { values: true });
      const caveat = "It is the whole image on its own grid, whose segments may differ from the map's.";
      outcome.replaceChildren(`Saved ${name}, ${formatBytes(bytes)}. ${[caveat, ...warnings].join(" ")}`);
    } catch (error) {
      outcome.replaceChildren(h("p", { className: "rb-problem" }, messageOf(error)));
    }
  }

  function show(chain: Chain | undefined): void {
    const known = result();
    actions.hidden = !chain;
    if (!chain) stack.arrange(stack.layers.filter((one) => one !== known));
    else if (known) known.chain = withSteps(chain, [...chain.steps, ...known.chain.steps.filter(isStyling)]);
    else {
      const seeThrough = withSteps(chain, [...chain.steps, makeStep("opacity", { opacity: OPACITY })]);
      results.set(layer, new ShownLayer(stack, seeThrough, { name: "Classes" }));
      stack.arrange(stack.layers.flatMap((one) => (one === layer ? [one, results.get(layer) as ShownLayer] : one)));
    }
  }

  async function classify(): Promise<void> {
    const labels = withoutLook(layer.chain);
    const model = await lessons.train(labels, samples.features.map(clickOf), gridInView(leaflet), open);
    open.throwIfAborted();
    const count = model?.classes.reduce((sum, one) => sum + one.samples, 0) ?? 0;
    status.textContent = model
      ? `Trained on ${plural(count, "segment")}. In code, the points are map.samples.`
      : "Classes show once two of them have a sample.";
    show(model && withSteps(labels, [...labels.steps, makeStep("predict", { model })]));
  }

  async function teach({ lng, lat }: L.LatLng, properties: Sketch["properties"]): Promise<void> {
    const [before, at] = [samples.features, [lng, lat].map((degrees) => Number(degrees.toFixed(8)))];
    const { values } = await lessons.measure(
      withoutLook(layer.chain),
      [at, ...before.map(pointOf)],
      gridInView(leaflet),
      open,
    );
    if (!values[0]) throw new Error("There is no segment there.");
    const earlier = before.filter((_, i) => values[i + 1]?.join() === values[0]?.join());
    const sample: Sketch = { type: "Feature", properties, geometry: { type: "Point", coordinates: at } };
    const takesBack = earlier.at(-1)?.properties.name === properties.name;
    samples.features = [...samples.features.filter((one) => !earlier.includes(one)), ...(takesBack ? [] : [sample])];
  }

  /** Clicks and training take turns, so that none is lost. */
  let queue = Promise.resolve();
  function inTurn(work: () => Promise<void>): void {
    queue = queue.then(work).then(
      () => problem.replaceChildren(),
      (error) => problem.replaceChildren(messageOf(error)),
    );
    stack.track(queue);
  }

  let [taught, waiting] = [[] as unknown[], false];
  function update(): void {
    if (!stack.layers.includes(layer)) sheet.close();
    const now = [samples.features, layer.chain, leaflet.getZoom()];
    if (open.aborted || stack.moving || now.every((one, i) => one === taught[i])) return;
    taught = now;
    classes.update();
    if (waiting) return;
    waiting = true;
    inTurn(() => {
      waiting = false;
      return classify();
    });
  }

  sheet.onPoint = (point) => {
    const { chosen } = classes;
    if (chosen) inTurn(() => teach(point, chosen));
    else problem.replaceChildren("Pick a class first.");
  };
  samples.shown = true;
  open.addEventListener("abort", () => {
    if (!stack.signal.aborted) samples.shown = false;
  });
  stack.watch(update, open);
  update();
}
