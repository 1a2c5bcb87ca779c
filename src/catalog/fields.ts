/* The fields of a scene that a collection can be filtered and sorted on. */
import { didYouMean, nearest, quote, RasterbookError } from "../errors.ts";
import type { Scene } from "./scene.ts";

export type FieldValue = string | number | boolean;

const OWN_FIELDS = new Map<string, (scene: Scene) => unknown>([
  ["cloudcover", (scene) => scene.properties["eo:cloud_cover"]],
  ["date", (scene) => scene.time],
  ["datetime", (scene) => scene.time],
  ["id", (scene) => scene.id],
  ["jrc_filepath", (scene) => scene.bands[0]?.url ?? ""],
]);

export const isDateField = (field: string): boolean => field === "date" || field === "datetime";

/** Reads a field: one of our own, or a STAC property that at least one of the scenes has. */
export function fieldReader(field: string, scenes: Scene[], collection: string): (scene: Scene) => unknown {
  const own = OWN_FIELDS.get(field);
  if (own) return (scene) => own(scene) ?? undefined;
  const read = ({ properties }: Scene): unknown =>
    Object.hasOwn(properties, field) ? (properties[field] ?? undefined) : undefined;
  const standard = field === "eo:cloud_cover";
  if (standard || scenes.length === 0 || scenes.some((scene) => read(scene) !== undefined)) return read;
  const stated = scenes.flatMap(({ properties }) =>
    Object.keys(properties).filter((name) => properties[name] !== undefined),
  );
  const names = [...new Set([...OWN_FIELDS.keys(), ...stated])];
  const advice =
    didYouMean(nearest(field, names)) ||
    ` Its fields are ${names.slice(0, 40).join(", ")}${names.length > 40 ? " …" : "."}`;
  throw new RasterbookError("ArgumentError", `${collection} has no field ${quote(field)}.${advice}`);
}

/** Negative if `a` comes first. Text that spells a number compares as one with a number. NaN if they cannot compare. */
export function compare(a: unknown, b: unknown): number {
  if (typeof a === "string" && typeof b === "string") return a < b ? -1 : a > b ? 1 : 0;
  const asNumber = (value: unknown): number => (value === "" || typeof value === "object" ? Number.NaN : Number(value));
  return asNumber(a) - asNumber(b);
}
