/* Every export of these families is an operator. */
export * from "./arithmetic.ts";
export * from "./canny.ts";
export * from "./components.ts";
export * from "./conversion.ts";
export * from "./filters.ts";
export * from "./fusion.ts";
export * from "./geometry.ts";
export * from "./objects.ts";
export * from "./segmentation.ts";
export * from "./segments.ts";
export * from "./selection.ts";
export * from "./styling.ts";
export * from "./terrain.ts";
export * from "./thresholds.ts";
