import { collectionNamed } from "../catalog/collections.ts";
import { type Chain, type Mode, modeOf, type Step } from "../engine/chain.ts";
import { type Exported, type ExportOptions, exportChain } from "../engine/export.ts";
import { requirePosition } from "../engine/picture.ts";
import { layoutAfter, plan } from "../engine/plan.ts";
import { sourceLayout } from "../engine/source.ts";
import { didYouMean, nearest, quote, RasterbookError } from "../errors.ts";
import { RESAMPLINGS, type Resampling } from "../kernels/resample.ts";
import { choice, nameArguments, parseParam } from "../operators/params.ts";
import { checkParams, operatorNamed, operators } from "../operators/registry.ts";
import { type Extent, toExtent, unite } from "../raster/bounds.ts";
import { checkExportOptions, checkExtent, exportGrid } from "./arguments.ts";
import { type ChainJson, chainToJson } from "./json.ts";
import { Layer } from "./layer.ts";
import type { OperatorMethods } from "./methods.ts";

const RESAMPLING = choice("resampling", "", RESAMPLINGS);
const MODE = choice("mode", "", ["elevation", "hillshade"]);

export interface ImageProcess extends OperatorMethods<ImageProcess> {}

/** Builds a chain. Each call changes the object and returns it; `copy()` branches. Every operator is a method. */
// biome-ignore lint/suspicious/noUnsafeDeclarationMerging: the static block defines the interface's methods
export class ImageProcess {
  #chain: Chain;

  /** @internal */
  constructor(chain: Chain) {
    this.#chain = chain;
  }

  static {
    for (const operator of operators.values()) {
      Object.defineProperty(ImageProcess.prototype, operator.name, {
        value(this: ImageProcess, ...args: unknown[]): ImageProcess {
          const params = checkParams(operator, nameArguments(operator.name, operator.params, args));
          return this.#setSteps([...this.#chain.steps, { op: operator.name, params }]);
        },
      });
    }
  }

  /** "window" if an operator needs the whole view at once, and otherwise "tile". */
  get mode(): Mode {
    return modeOf(this.#chain);
  }

  copy(): ImageProcess {
    return new ImageProcess(this.#chain);
  }

  /** How the source is read onto another grid. */
  resample(method: Resampling): this {
    this.#chain = { ...this.#chain, resampling: parseParam("resample", RESAMPLING, method) };
    return this;
  }

  /** Sets "mode" ("elevation" or "hillshade"), "resampling", or the last operator's parameter of that name. */
  parameter(name: string, value: unknown): this {
    const { steps } = this.#chain;
    if (name === "resampling") return this.resample(value as Resampling);
    if (name === "mode") {
      const flat = steps.filter((step) => step.op !== "hillshade");
      if (parseParam("parameter", MODE, value) === "elevation") return this.#setSteps(flat);
      if (flat.length === steps.length) this.hillshade();
      return this;
    }
    const index = steps.findLastIndex((step) => Object.hasOwn(step.params, name));
    if (index < 0) {
      const names = [...new Set(["mode", "resampling", ...steps.flatMap((step) => Object.keys(step.params))])];
      const advice = didYouMean(nearest(String(name), names)) || ` It has ${names.join(", ")}.`;
      throw new RasterbookError("ArgumentError", `This chain has no parameter ${quote(name)}.${advice}`);
    }
    const { op, params } = steps[index];
    return this.#setSteps(
      steps.with(index, { op, params: checkParams(operatorNamed(op), { ...params, [name]: value }) }),
    );
  }

  #setSteps(steps: Step[]): this {
    const { source } = this.#chain;
    // Where the bands are known without reading anything, a wrong one is refused at the call that names it.
    const known = source.type === "collection" && collectionNamed(source.name).bands;
    if (known) layoutAfter(sourceLayout(source.name, known), steps);
    this.#chain = { ...this.#chain, steps };
    return this;
  }

  toLayer(): Layer {
    return new Layer(this.#chain);
  }

  /** The chain as versioned data, which `inter.fromJSON` reads. */
  toJSON(): ChainJson {
    return chainToJson(this.#chain);
  }

  /** The box round the scenes that can show. */
  async getExtent(): Promise<Extent> {
    return toExtent(unite(requirePosition(await plan(this.#chain, true))));
  }

  /** The width of the export of a box. */
  exportPixelsX(lonmin: number, latmin: number, lonmax: number, latmax: number, zoom: number): number {
    return exportGrid("exportPixelsX", [lonmin, latmin, lonmax, latmax], zoom).width;
  }

  /** The height of the export of a box. */
  exportPixelsY(lonmin: number, latmin: number, lonmax: number, latmax: number, zoom: number): number {
    return exportGrid("exportPixelsY", [lonmin, latmin, lonmax, latmax], zoom).height;
  }

  /** Writes a box as a GeoTIFF on the Web Mercator grid of a zoom: to a path in Node, to the store in a browser. */
  exportImage(
    lonmin: number,
    latmin: number,
    lonmax: number,
    latmax: number,
    zoom: number,
    name: string,
    options?: ExportOptions,
  ): Promise<Exported>;
  exportImage(
    extent: Extent | PromiseLike<Extent>,
    zoom: number,
    name: string,
    options?: ExportOptions,
  ): Promise<Exported>;
  async exportImage(...args: unknown[]): Promise<Exported> {
    const chain = this.#chain;
    const byExtent = typeof args[0] === "object";
    const [zoom, name, options = {}] = args.slice(byExtent ? 1 : 4) as [number, string, ExportOptions?];
    const box = byExtent ? checkExtent("exportImage", await (args[0] as Extent)) : args.slice(0, 4);
    return exportChain(chain, exportGrid("exportImage", box, zoom), name, checkExportOptions("exportImage", options));
  }

  /** Writes a GeoTIFF on the source's own grid. */
  async write(name: string, options: ExportOptions = {}): Promise<Exported> {
    return exportChain(this.#chain, undefined, name, checkExportOptions("write", options));
  }
}
