/* The public types that the browser and Node share. */
export type { AppOptions } from "./applications/run.ts";
export type { Comparison } from "./catalog/query.ts";
export type { ImageCollection, SceneSummary } from "./chain/collection.ts";
export type { Configuration, FileReading } from "./chain/inter.ts";
export type { Layer } from "./chain/layer.ts";
export type { ImageProcess } from "./chain/process.ts";
export type { ChainJson, Mode } from "./engine/chain.ts";
export type { Exported } from "./engine/export/export.ts";
export type { FeatureCollection } from "./engine/export/features.ts";
export type { ExportOptions } from "./engine/export/target.ts";
export type { Identified, Segment } from "./engine/identify.ts";
export type { BandHistogram, BandStats, HistogramOptions, StatsOptions } from "./engine/measure.ts";
export type { Composite } from "./kernels/composite.ts";
export type { Resampling } from "./kernels/resample.ts";
export type { Extent } from "./raster/bounds.ts";
