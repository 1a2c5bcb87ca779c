/* What a cell's maps remember between runs and visits. It lies in the cell's metadata, which docs/chains.md describes. */
import * as v from "valibot";
import type { Cell } from "../ipynb.ts";

const finite = v.pipe(v.number(), v.finite());

const position = v.pipe(v.array(finite), v.length(2));

const SketchSchema = v.object({
  type: v.literal("Feature"),
  properties: v.object({ name: v.string(), color: v.optional(v.pipe(v.string(), v.hexColor())) }),
  geometry: v.variant("type", [
    v.object({ type: v.literal("Point"), coordinates: position }),
    v.object({ type: v.literal("Polygon"), coordinates: v.pipe(v.array(v.array(position)), v.nonEmpty()) }),
  ]),
});

const MemorySchema = v.object({
  /** By the id of each cell, the views that its last run asked for. */
  asks: v.optional(v.record(v.string(), v.array(v.string())), () => ({})),
  /** Where the user has gone since. */
  view: v.optional(v.tuple([finite, finite, finite])),
  baseMap: v.optional(v.object({ asked: v.string(), chosen: v.string() })),
  beside: v.optional(v.boolean()),
  drawn: v.optional(v.array(SketchSchema)),
  samples: v.optional(v.array(SketchSchema)),
});
const StoredSchema = v.object({ version: v.literal(1), maps: v.array(MemorySchema) });

export type Memory = v.InferOutput<typeof MemorySchema>;

const memories = new WeakMap<Cell, Memory[]>();

/** Of the cell's map at that place among its maps. */
export function memoryOf(cell: Cell, index: number): Memory {
  const stored = v.safeParse(StoredSchema, cell.metadata.rasterbook);
  const all = memories.get(cell) ?? (stored.success ? stored.output.maps : []);
  memories.set(cell, all);
  all[index] ??= { asks: {} };
  return all[index];
}

/** Returns whether the cell has changed. */
export function storeMemories(cell: Cell): boolean {
  const maps = memories.get(cell) ?? [];
  const { rasterbook: before, ...others } = cell.metadata;
  const kept = maps.some(({ view, baseMap, beside, drawn, samples }) => view ?? baseMap ?? beside ?? drawn ?? samples);
  cell.metadata = kept ? { ...others, rasterbook: JSON.parse(JSON.stringify({ version: 1, maps })) } : others;
  return JSON.stringify(before) !== JSON.stringify(cell.metadata.rasterbook);
}
