/* Turns rows of labels into the parts of a vector file. Runs in a worker. */

import type { Crs } from "../../src/crs/crs.ts";
import { wktOf } from "../../src/crs/wkt.ts";
import type { Band, Layout } from "../../src/definition/layout.ts";
import { VECTOR_FORMATS, type VectorFormat } from "../../src/io/vector/formats.ts";
import { distinctNames, type Encoder, type Field, type Parts, type TableOptions } from "../../src/io/vector/table.ts";
import { Tracer } from "../../src/kernels/objects/tracer.ts";
import { isFloat, type Mask, type Pixels } from "../../src/kernels/samples.ts";
import { gaugeFor } from "../../src/operators/objects/measuring.ts";
import type { Grid } from "../../src/raster/grid.ts";
import { placer } from "../../src/raster/outline.ts";
import type { Raster } from "../../src/raster/raster.ts";

export interface PolygonPlan {
  name: string;
  format: string;
  /** Where the window lies, and the CRS to write in. */
  grid: Grid;
  crs: Crs | null;
  band: Band;
  image?: Layout;
  fields: [name: string, text: string][];
  options?: TableOptions;
}

const WHOLE = /^SHAPE_(Size|SizeOnBorder|Region(Index|Size)\d)$|^STATS_Band\d+_First\w+$/;

/** Only a classifier's. */
const hasColours = ({ name, classes, colours }: Band): boolean => name === "class" && Boolean(classes && colours);

const hexOf = (colour = 0): string =>
  `#${[0, 8, 16].map((shift) => ((colour >>> shift) & 255).toString(16).padStart(2, "0")).join("")}`;

function fieldsFor({ band, fields }: PolygonPlan): Field[] {
  const all: Field[] = [
    { name: band.kind === "labels" ? "label" : "value", type: isFloat(band.type) ? "real" : "integer" },
    ...(band.classes ? [{ name: "class", type: "text" } as const] : []),
    ...(hasColours(band) ? [{ name: "color", type: "text" } as const] : []),
    ...fields.map(([name, text]): Field => ({ name, type: WHOLE.test(text) ? "integer" : "real" })),
  ];
  const names = distinctNames(all.map(({ name }) => name));
  return all.map((field, i) => ({ ...field, name: names[i] }));
}

/** So many pixels are traced before their polygons are encoded, and let go. */
const BATCH = 1 << 16;

function rowsOf({ grid: { width }, bands, mask, masks }: Raster, from: number, to: number): Pixels {
  const cut = (own: Mask): Mask => own?.subarray(from * width, to * width) ?? null;
  return {
    width,
    height: to - from,
    bands: bands.map((band) => band.subarray(from * width, to * width)),
    mask: cut(mask),
    masks: masks?.map(cut),
  };
}

export class PolygonFile {
  count = 0;
  readonly #gauge;
  readonly #tracer;
  readonly #place;

  constructor(
    readonly plan: PolygonPlan,
    readonly encoder: Encoder,
  ) {
    this.#gauge = gaugeFor(
      plan.fields.map(([, text]) => text),
      plan.image,
      plan.grid,
    );
    this.#tracer = new Tracer(plan.grid.width, plan.band.kind === "labels", this.#gauge.tally);
    this.#place = placer(plan.grid, plan.format === "csv" ? null : plan.crs);
  }

  /** Per input, a row of blocks. */
  addStrip(inputs: Raster[][]): Parts[] {
    const { height } = inputs[0][0].grid;
    const parts = [];
    for (let top = 0, step = Math.ceil(BATCH / this.plan.grid.width); top < height; top += step) {
      const [labels, images] = inputs.map((blocks) =>
        blocks.map((block) => rowsOf(block, top, Math.min(top + step, height))),
      );
      this.#tracer.add(labels, images);
      parts.push(this.#encodeEnded());
    }
    return parts;
  }

  end(): Parts {
    this.#tracer.end();
    return this.#encodeEnded();
  }

  #encodeEnded(): Parts {
    const { labels, outlines, rows } = this.#tracer.take();
    const { classes } = this.plan.band;
    const names = classes ? [Array.from(labels, (label) => classes[label] || null)] : [];
    if (hasColours(this.plan.band)) names.push(Array.from(labels, (label) => hexOf(this.plan.band.colours?.[label])));
    const columns = [labels, ...names, ...this.#gauge.evaluate(rows, labels.length)];
    this.count += labels.length;
    return this.encoder.add({ count: labels.length, outlines: this.#place(outlines), columns });
  }
}

export async function startPolygonFile(plan: PolygonPlan): Promise<PolygonFile> {
  const crs = plan.crs ? { epsg: plan.crs.epsg, wkt: await wktOf(plan.crs) } : undefined;
  const table = { ...plan.options, name: plan.name, fields: fieldsFor(plan), crs };
  return new PolygonFile(plan, await (VECTOR_FORMATS.get(plan.format) as VectorFormat).start(table));
}
