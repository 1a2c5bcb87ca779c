import type { FieldValue } from "../catalog/fields.ts";
import type { Comparison, Filter, Query } from "../catalog/query.ts";
import { countScenes, listScenes } from "../catalog/select.ts";
import { CHAIN_VERSION } from "../chain/chain.ts";
import { type Extent, toExtent } from "../crs/bounds.ts";
import { parseParam } from "../definition/calls.ts";
import { choice } from "../definition/params.ts";
import { COMPOSITES, type Composite } from "../kernels/composite.ts";
import { checkLimit, checkSort, dateFilter, fieldFilter, placeFilter } from "./filters.ts";
import { ImageProcess } from "./process.ts";

export interface SceneSummary {
  id: string;
  /** In ISO form, in UTC. */
  date?: string;
  /** In percent. */
  cloudcover?: number;
  bands: string[];
  extent: Extent;
}

/** Picks scenes from a catalogue. Each call changes the object and returns it; `copy()` branches. */
export class ImageCollection {
  #query: Query & { maskClouds?: boolean };

  /** @internal */
  constructor(query: Query) {
    this.#query = query;
  }

  copy(): ImageCollection {
    return new ImageCollection(this.#query);
  }

  /** Keeps the scenes whose footprint touches a place, as `inter.search` finds it. */
  filterOnGeoName(name: string): this {
    return this.#filter(placeFilter(name));
  }

  /** Keeps the scenes taken from the first day to the last, both included, in UTC. Months count from 1. */
  filterOnDate(year: number, month: number, day: number, lastYear: number, lastMonth: number, lastDay: number): this;
  filterOnDate(year: number, month: number, day: number): this;
  filterOnDate(from: string | Date, to?: string | Date): this;
  filterOnDate(...args: unknown[]): this {
    return this.#filter(dateFilter(args));
  }

  /** The field is "cloudcover", "date", "id", "jrc_filepath" or a STAC property. A scene without it is dropped. */
  filterOn(field: string, comparison: Comparison, value: FieldValue): this {
    return this.#filter(fieldFilter(field, comparison, value));
  }

  #filter(filter: Filter): this {
    this.#query = { ...this.#query, filters: [...this.#query.filters, filter] };
    return this;
  }

  /** In a mosaic, the first valid pixel in this order wins. Scenes without the field go last. */
  sort(field: string, ascending = true): this {
    this.#query = { ...this.#query, sort: checkSort(field, ascending) };
    return this;
  }

  /** Keeps the first scenes. It applies after `sort`, whichever is called first. */
  limit(count: number): this {
    this.#query = { ...this.#query, limit: checkLimit(count) };
    return this;
  }

  /** Leaves out of each scene what its SCL or QA_PIXEL band calls cloud, shadow, cirrus or defective. Later scenes fill in. */
  maskClouds(): this {
    this.#query = { ...this.#query, maskClouds: true };
    return this;
  }

  async count(): Promise<number> {
    return countScenes(this.#query);
  }

  /** The scenes that are kept, in order. */
  async scenes(): Promise<SceneSummary[]> {
    return (await listScenes(this.#query)).map(({ id, time, properties, bands, bounds }) => ({
      id,
      date: time === undefined ? undefined : new Date(time).toISOString(),
      cloudcover: typeof properties["eo:cloud_cover"] === "number" ? properties["eo:cloud_cover"] : undefined,
      bands: [...new Set(bands.map((band) => band.name))],
      extent: toExtent(bounds),
    }));
  }

  /** Starts a chain on the mosaic of the scenes, as they are now filtered. */
  process(): ImageProcess {
    return this.#start(undefined);
  }

  /** Starts a chain on the "median", "mean", "min", "max" or "count" of the scenes that are valid at each pixel. */
  composite(method: Composite): ImageProcess {
    return this.#start(parseParam("composite", choice("the method", "", COMPOSITES), method));
  }

  median(): ImageProcess {
    return this.#start("median");
  }

  mean(): ImageProcess {
    return this.#start("mean");
  }

  min(): ImageProcess {
    return this.#start("min");
  }

  max(): ImageProcess {
    return this.#start("max");
  }

  #start(composite: Composite | undefined): ImageProcess {
    return new ImageProcess({
      version: CHAIN_VERSION,
      source: { type: "collection", ...this.#query, composite },
      steps: [],
    });
  }
}
