/* Every export of these families is an application. */
export * from "./extract.ts";
export * from "./filters.ts";
export * from "./images.ts";
export * from "./ortho.ts";
export * from "./reports.ts";
export * from "./segmentation.ts";
