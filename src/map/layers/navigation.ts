/* Takes a map where it is told to go, also when the place is only promised or the map has no size yet. */
import type L from "leaflet";
import { checkExtent } from "../../builders/arguments.ts";
import { type Extent, toExtent } from "../../crs/bounds.ts";

/** A promise may also say that the map is to stay. */
export type Destination = Extent | PromiseLike<Extent | typeof STAY>;
export const STAY = Symbol("stay");

export class Navigation {
  /** Set once the map has been moved, or told to. */
  directed = false;
  /** Resolves once the last order is carried out or has failed. */
  journey: Promise<unknown> = Promise.resolve();
  /** Why the last order failed. */
  lost?: { error: unknown };
  #postponed?: Extent;

  constructor(readonly leaflet: L.Map) {}

  /** The last call wins. */
  go(extent: Destination): Promise<void> {
    const promised = typeof (extent as PromiseLike<Extent> | undefined)?.then === "function";
    const show = (known: Extent): void => this.#fit(toExtent(checkExtent("zoomToExtent", known)));
    if (!promised) show(extent as Extent);
    const arrival = Promise.resolve(extent).then((known) => {
      if (promised && this.journey === journey && known !== STAY) show(known);
    });
    const journey = arrival.catch((error) => {
      if (this.journey === journey) this.lost = { error };
    });
    this.directed = true;
    this.journey = journey;
    this.lost = undefined;
    return arrival;
  }

  /** Drops the order that is under way. */
  cancel(): void {
    this.journey = Promise.resolve();
    this.lost = undefined;
    this.#postponed = undefined;
  }

  resized(): void {
    this.leaflet.invalidateSize();
    if (this.#postponed) this.#fit(this.#postponed);
  }

  #fit(extent: Extent): void {
    const { clientWidth, clientHeight } = this.leaflet.getContainer();
    this.#postponed = clientWidth * clientHeight > 0 ? undefined : extent;
    if (!this.#postponed) this.leaflet.invalidateSize().fitBounds(extent, { animate: false });
  }
}
