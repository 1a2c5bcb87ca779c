/* A layer on a map: its chain, its Leaflet view, and how its drawing is going. */

import type { Remark } from "../../catalog/remarks.ts";
import { allSteps, type Chain, type Checks, type Mode, modeOf, withChecks } from "../../chain/chain.ts";
import { computes } from "../../definition/operator.ts";
import type { Opened } from "../../engine/plan/plan.ts";
import { paintView } from "../../engine/view/paint.ts";
import { type Picture, preparePicture } from "../../engine/view/picture.ts";
import { errorIfNoneRead, remarksOf, reportOf } from "../../messages/report.ts";
import { type Grid, mapGrid } from "../../raster/grid.ts";
import { operatorNamed } from "../../registry/registry.ts";
import type { Stack } from "./stack.ts";
import { TileView } from "./tile-view.ts";
import { type Drawing, gridInView, screenDensity, type View } from "./view.ts";
import { WindowView } from "./window-view.ts";

export interface LayerOptions {
  /** Computes a tile-mode chain as one window. The pixels are the same. */
  forceWindowBased?: boolean;
  /** What the layer list calls it. */
  name?: string;
  visible?: boolean;
}

/** While a slider moves, a picture that has been under way for less than this is let finish. */
const PATIENCE_MS = 1500;
let paneCount = 0;

function nameOf({ source, steps }: Chain): string {
  const telling = steps.filter(({ op }) => computes(operatorNamed(op)) && op !== "modulo").at(-1);
  const what = telling?.op.startsWith("band") ? Object.values(telling.params).flat().join(" ") : telling?.op;
  return [source.name.split("?")[0].split("/").at(-1), source.type === "collection" && source.composite, what]
    .filter(Boolean)
    .join(" · ");
}

/** Labels, and filters whose reach is counted in pixels, stay on the zoom's grid, so that every screen shows the same. */
const isScaleFree = (chain: Chain): boolean =>
  modeOf(chain) === "tile" &&
  allSteps(chain)
    .map(({ op }) => operatorNamed(op))
    .every((operator) => operator.trait === "pixel" || (operator.trait === "neighbourhood" && operator.scaleFree));

const doubled = ({ zoom, x, y, width, height }: Grid): Grid =>
  mapGrid((zoom as number) + 1, { x: 2 * x, y: 2 * y, width: 2 * width, height: 2 * height });

export class ShownLayer {
  readonly name: string;
  readonly mode: Mode;
  readonly pane: HTMLElement;
  /** Set by the date slider. It gives the chain without the day that that has picked. */
  withAllDates?: () => Chain;
  /** The last one that was prepared. */
  picture?: Picture;
  /** How long the last drawing took, in milliseconds. */
  elapsed?: number;
  #chain: Chain;
  #visible = false;
  #preparing?: Promise<Picture>;
  #opened: Opened = new WeakMap();
  /** Set once a file has turned out not to be as its item says. */
  #checks?: Checks;
  #density = screenDensity();
  #pending = 0;
  #started = 0;
  /** Set while the chain is newer than what is being drawn. */
  #overdue?: ReturnType<typeof setTimeout>;
  readonly #view: View;
  /** The failure of each picture that is still wanted. */
  readonly #failures = new Map<AbortSignal, unknown>();
  /** The signal of each picture that is still wanted. */
  readonly #reports = new Set<AbortSignal>();
  readonly #paneName = `rasterbook${++paneCount}`;

  constructor(
    readonly stack: Stack,
    chain: Chain,
    options: LayerOptions,
  ) {
    this.#chain = chain;
    this.name = options.name === undefined ? nameOf(chain) : String(options.name);
    this.mode = options.forceWindowBased ? "window" : modeOf(chain);
    this.pane = stack.leaflet.createPane(this.#paneName);
    const Kind = this.mode === "window" ? WindowView : TileView;
    this.#view = new Kind((grid, signal) => this.#draw(grid, signal), this.#paneName);
    this.visible = options.visible ?? true;
  }

  get chain(): Chain {
    return this.#chain;
  }

  set chain(chain: Chain) {
    this.#chain = chain;
    if (this.#pending === 0) this.#redraw();
    else this.#overdue ??= setTimeout(() => this.#redraw(), this.#started + PATIENCE_MS - performance.now());
    this.stack.changed();
  }

  get visible(): boolean {
    return this.#visible;
  }

  set visible(visible: boolean) {
    this.#visible = visible;
    if (visible) this.#view.addTo(this.stack.leaflet);
    else this.#view.remove();
    this.stack.changed();
  }

  get working(): boolean {
    return this.#pending > 0 || this.#overdue !== undefined;
  }

  get errors(): unknown[] {
    const allFailed = this.working ? undefined : errorIfNoneRead([...this.#reports]);
    return [...this.#failures.values(), ...(allFailed ? [allFailed] : [])];
  }

  /** On the scenes of what shows. */
  get remarks(): Remark[] {
    return [...this.#reports].flatMap(remarksOf);
  }

  /** Opens its sources afresh, and draws again. */
  retry(): void {
    this.#opened = new WeakMap();
    this.#redraw();
  }

  /** Draws again if the page has gone to a screen of another density. */
  followScreen(): void {
    if (this.#density === screenDensity()) return;
    this.#density = screenDensity();
    this.#redraw();
  }

  #redraw(): void {
    clearTimeout(this.#overdue);
    this.#overdue = undefined;
    this.#preparing = undefined;
    this.#view.refresh();
    this.#started = performance.now();
  }

  dispose(): void {
    clearTimeout(this.#overdue);
    this.#overdue = undefined;
    this.visible = false;
    this.pane.remove();
    delete this.stack.leaflet.getPanes()[this.#paneName];
  }

  async #draw(asked: Grid, signal: AbortSignal): Promise<Drawing | undefined> {
    const refine = this.#density > 1 && isScaleFree(this.#chain) ? doubled : (same: Grid): Grid => same;
    const grid = refine(asked);
    const end = this.#begin(signal);
    try {
      this.#preparing ??= preparePicture(
        this.#checks ? withChecks(this.#chain, this.#checks) : this.#chain,
        this.#opened,
      );
      const [picture] = await Promise.all([this.#preparing, this.stack.navigation.journey]);
      signal.throwIfAborted();
      this.picture = picture;
      const blocks = await paintView(picture, grid, { view: refine(gridInView(this.stack.leaflet)), signal });
      this.#checkFurther(signal);
      return { width: grid.width, height: grid.height, blocks };
    } catch (error) {
      this.#failures.set(signal, error);
      return undefined;
    } finally {
      end();
    }
  }

  /** Draws again by the files, if the items have misled the plan. */
  #checkFurther(signal: AbortSignal): void {
    const { misplaced, miscoded } = reportOf(signal);
    if (!(misplaced && !this.#checks) && !(miscoded && !this.#checks?.wide)) return;
    this.#checks = { all: true, wide: miscoded };
    this.#overdue ??= setTimeout(() => this.#redraw());
  }

  /** Counts a picture as under way, until it is cancelled or the returned function is called. */
  #begin(signal: AbortSignal): () => void {
    let counted = true;
    const end = (): void => {
      if (signal.aborted) for (const kept of [this.#failures, this.#reports]) kept.delete(signal);
      if (counted && --this.#pending === 0 && !signal.aborted) {
        this.elapsed = performance.now() - this.#started;
        // The view first shows the picture that has just been finished.
        if (this.#overdue !== undefined) {
          clearTimeout(this.#overdue);
          this.#overdue = setTimeout(() => this.#redraw());
        }
      }
      counted = false;
      this.stack.changed();
    };
    if (this.#pending++ === 0) this.#started = performance.now();
    this.#reports.add(signal);
    signal.addEventListener("abort", end);
    this.stack.changed();
    return end;
  }
}
