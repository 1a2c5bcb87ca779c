/* The public types that the browser and Node share. */
export type { AppOptions } from "./applications/run.ts";
export type { ImageCollection, SceneSummary } from "./builders/collection.ts";
export type { Configuration, FileReading } from "./builders/inter.ts";
export type { Layer } from "./builders/layer.ts";
export type { ImageProcess } from "./builders/process.ts";
export type { Comparison } from "./catalog/query.ts";
export type { ChainJson, Mode } from "./chain/chain.ts";
export type { Extent } from "./crs/bounds.ts";
export type { Exported } from "./engine/export/export.ts";
export type { FeatureCollection } from "./engine/export/features.ts";
export type { ExportOptions } from "./engine/export/target.ts";
export type { Identified, Segment } from "./engine/measure/identify.ts";
export type { BandHistogram, BandStats, HistogramOptions, StatsOptions } from "./engine/measure/statistics.ts";
export type { Composite } from "./kernels/composite.ts";
export type { Resampling } from "./kernels/resample.ts";
