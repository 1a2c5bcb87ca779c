/* A GeoTIFF's keys, by their names. */
import { USER_DEFINED } from "./tags.ts";

export type Keys = Record<string, number | string | undefined>;

/** A key's code, unless it is missing or user-defined. */
export const codeIn = (value: Keys[string]): number | undefined =>
  typeof value === "number" && value > 0 && value !== USER_DEFINED ? value : undefined;
export const numberIn = (value: Keys[string]): number | undefined => (typeof value === "number" ? value : undefined);
