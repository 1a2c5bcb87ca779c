/* Every export of these families is an application. */
export * from "./images.ts";
export * from "./reports.ts";
export * from "./segmentation.ts";
