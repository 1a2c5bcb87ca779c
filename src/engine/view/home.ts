import { findPlace } from "../../catalog/places.ts";
import type { Chain } from "../../chain/chain.ts";
import { type Extent, toExtent } from "../../crs/bounds.ts";
import { boundsOfSource, plan, sourceOf } from "../plan/plan.ts";

/** Where a map goes to show a chain: to the place that it is filtered on, or its scenes. Nowhere, if they may be anywhere. */
export async function homeOf(chain: Chain): Promise<Extent | undefined> {
  const { source } = chain;
  const place = source.type === "collection" ? source.filters.find((filter) => filter.type === "place") : undefined;
  if (place) return findPlace(place.name);
  const stage = await plan(chain, true);
  return sourceOf(stage).search ? undefined : toExtent(boundsOfSource(stage));
}
