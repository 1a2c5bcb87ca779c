/* Rows as a table that can be sorted and downloaded. */
import { plural } from "../errors.ts";
import { download } from "../host/browser/download.ts";
import { h } from "../map/dom/dom.ts";
import { button } from "../map/dom/widgets.ts";
import { cellText, type FlatRow, headsOf, MOST_ROWS } from "./display.ts";

const collator = new Intl.Collator(undefined, { numeric: true });
const isBlank = (value: unknown): boolean => value === null || value === undefined || Number.isNaN(value);

/** Blank cells go last, either way. */
function orderBy(head: string, way: number): (a: FlatRow, b: FlatRow) => number {
  return ({ [head]: a }, { [head]: b }) => {
    if (isBlank(a) || isBlank(b)) return +isBlank(a) - +isBlank(b);
    return way * (typeof a === "number" && typeof b === "number" ? a - b : collator.compare(String(a), String(b)));
  };
}

export function sortableTable(given: FlatRow[]): HTMLElement {
  const heads = headsOf(given);
  let rows = given.map((row) => ({ ...row }));
  const body = h("tbody");
  const classOf = heads.map((head) => (rows.some((row) => typeof row[head] === "number") ? "nb-figure" : ""));
  const fill = (): void =>
    body.replaceChildren(
      ...rows
        .slice(0, MOST_ROWS)
        .map((row) => h("tr", {}, ...heads.map((head, i) => h("td", { className: classOf[i] }, cellText(row[head]))))),
    );
  const cells = heads.map((head, i) => {
    function sort(): void {
      const rises = cell.getAttribute("aria-sort") !== "ascending";
      for (const other of cells) other.removeAttribute("aria-sort");
      cell.setAttribute("aria-sort", rises ? "ascending" : "descending");
      rows = rows.toSorted(orderBy(head, rises ? 1 : -1));
      fill();
    }
    const cell = h(
      "th",
      { scope: "col", className: classOf[i] },
      h("button", { type: "button", title: "Sort", onclick: sort }, head),
    );
    return cell;
  });
  fill();
  const save = async (): Promise<void> => download("table.csv", (await import("../io/vector/text.ts")).csvOf(rows));
  const count = `${rows.length > MOST_ROWS ? `The first ${MOST_ROWS} of ` : ""}${plural(rows.length, "row")}`;
  return h(
    "div",
    { className: "nb-table" },
    h(
      "div",
      { className: "nb-prose", tabIndex: 0 },
      h("table", { className: "rb-table" }, h("thead", {}, h("tr", {}, ...cells)), body),
    ),
    h("div", { className: "nb-buttons" }, h("span", { className: "rb-hint" }, count), button("Download CSV", save)),
  );
}
