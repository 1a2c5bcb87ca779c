/* Checks a collection's filters, whether a call or a saved chain gives them. */
import { isoDay, periodBetween, periodOf } from "../catalog/dates.ts";
import { isDateField } from "../catalog/fields.ts";
import { COMPARISONS, type FieldFilter, type Filter } from "../catalog/query.ts";
import { parseParam } from "../definition/calls.ts";
import { choice, number } from "../definition/params.ts";
import { checkText, refuse } from "./arguments.ts";

export const placeFilter = (name: unknown): Filter => ({
  type: "place",
  name: checkText("filterOnGeoName", "the name", name),
});

function dateText(call: string, date: unknown): string {
  if (typeof date === "string") return date;
  if (date instanceof Date && !Number.isNaN(date.getTime())) return date.toISOString();
  return refuse(call, "a date", 'an ISO string such as "2022-11-16", a Date, or a year, month and day', date);
}

/** One or two dates, each as text, a Date, or three numbers. */
export function dateFilter(args: unknown[]): Filter {
  const byNumber = args.length === 3 || args.length === 6;
  if (!byNumber && args.length > 2)
    refuse("filterOnDate", "the arguments", "two dates, or year, month and day twice", args);
  const [from, to = from] = byNumber
    ? [args.slice(0, 3), args.slice(-3)].map(([year, month, day]) => isoDay(year, month, day))
    : [args[0], args[1] ?? args[0]].map((date) => dateText("filterOnDate", date));
  periodBetween(from, to);
  return { type: "date", from, to };
}

export function valueFilter(name: unknown, operator: unknown, value: unknown): FieldFilter {
  const field = checkText("filterOn", "the field", name);
  const comparison = parseParam("filterOn", choice("the comparison", "", COMPARISONS), operator);
  const plain =
    typeof value === "string" || typeof value === "boolean" || (typeof value === "number" && Number.isFinite(value));
  return plain
    ? { type: "field", field, comparison, value }
    : refuse("filterOn", "the value", "a number, text or a boolean", value);
}

/** Of scenes, whose dates compare as times. */
export function fieldFilter(name: unknown, operator: unknown, given: unknown): Filter {
  const isDate = isDateField(name as string);
  const filter = valueFilter(name, operator, isDate ? dateText("filterOn", given) : given);
  if (isDate) periodOf(filter.value as string);
  return filter;
}

export function seasonFilter(unit: "month" | "dayOfYear", first: unknown, last: unknown): Filter {
  const [call, what, max] = unit === "month" ? ["filterOnMonth", "a month", 12] : ["filterOnDayOfYear", "a day", 366];
  const [from, to] = [first, last].map((one) =>
    parseParam(call, number(what, "", { min: 1, max, integer: true }), one),
  );
  return { type: "season", unit, from, to };
}

export function checkSort(field: unknown, ascending: unknown): { field: string; ascending: boolean } {
  if (typeof ascending !== "boolean") refuse("sort", "ascending", "true or false", ascending);
  return { field: checkText("sort", "the field", field), ascending };
}

export const checkLimit = (count: unknown): number =>
  parseParam("limit", number("the count", "", { min: 0, integer: true }), count);
