/** A notebook listens here, to tell when a cell changes a chain or a collection that another cell made. */
export const builderEvents: { made?(builder: object): void; changed?(builder: object): void } = {};

/** The chains and collections that never change. */
export const frozen = new WeakSet<object>();

/** A builder that comes from a frozen one is frozen too. */
export function inheriting<T extends object>(parent: object, child: T): T {
  if (frozen.has(parent)) frozen.add(child);
  return child;
}
