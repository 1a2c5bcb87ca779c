import { findPlace } from "../../catalog/places.ts";
import type { Extent } from "../../crs/bounds.ts";
import { messageOf } from "../../errors.ts";
import { h } from "../dom/dom.ts";
import type { Stack } from "../layers/stack.ts";
import type { Sheet } from "./sheet.ts";

const COORDINATES = /^\s*(-?\d+(?:\.\d+)?)[,;\s]+(-?\d+(?:\.\d+)?)\s*$/;
/** How far a view reaches round a point, in degrees. */
const REACH = 0.02;

function locate(text: string): Extent | Promise<Extent> {
  const [, latitude, longitude] = COORDINATES.exec(text)?.map(Number) ?? [];
  if (latitude === undefined) return findPlace(text);
  return [
    [latitude - REACH, longitude - REACH],
    [latitude + REACH, longitude + REACH],
  ];
}

export function openSearch(stack: Stack, sheet: Sheet): void {
  const input = h("input", {
    type: "text",
    required: true,
    placeholder: "Toulouse, or 43.6, 1.44",
    "aria-label": "Place",
  });
  const problem = h("p", { className: "rb-problem", role: "alert" });
  const search = async (): Promise<void> => {
    try {
      await stack.navigation.go(await locate(input.value));
      if (!open.aborted) sheet.close();
    } catch (error) {
      problem.textContent = messageOf(error);
    }
  };
  const onsubmit = (event: Event): void => {
    event.preventDefault();
    stack.track(search());
  };
  const form = h("form", { className: "rb-actions", onsubmit }, input, h("button", { className: "rb-button" }, "Go"));
  const open = sheet.open("Find a place", [form, problem]);
}
