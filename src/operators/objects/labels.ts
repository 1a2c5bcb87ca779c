/* What the operators that make and take labels share. */

import { type Band, derive, type Layout, onlyBand } from "../../definition/layout.ts";
import { RasterbookError } from "../../errors.ts";

const LABELS: Band = { type: "uint32", name: "label", kind: "labels", nodata: 0 };

export const labelsOf = (input: Layout, operator: string, connected = false): Layout => ({
  ...derive(input, operator, [LABELS]),
  connected,
});

/** The layout of some of the input's own labels. */
export function sameLabels(input: Layout, operator: string): Layout {
  const band = onlyBand(input, operator);
  return { ...derive(input, operator, [{ ...band, kind: band.kind ?? "labels" }]), connected: input.connected };
}

export function needImage(operator: string, input: Layout, [image]: Layout[]): Layout {
  if (image) return image;
  throw new RasterbookError(
    "ArgumentError",
    `${operator} must follow a labelling such as labelcc, or be given an image. Here it follows ${input.name}.`,
  );
}
