/* Small parts that the map's controls and the page share. */
import { h } from "./dom.ts";

/** Strokes on a 16 × 16 square. */
const ICONS = {
  add: "M8 3v10M3 8h10",
  beside: "M2 3h12v10H2zM8 3v10M4 6h2M4 8.5h2",
  close: "M4 4l8 8M12 4l-8 8",
  down: "M8 3v10M4 9l4 4 4-4",
  download: "M8 2v8M5 7l3 3 3-3M3 12v1.5h10V12",
  edit: "M3 13l.7-3L11 2.7 13.3 5 6 12.3z",
  expand: "M2.5 6V2.5H6M10 2.5h3.5V6M13.5 10v3.5H10M6 13.5H2.5V10",
  home: "M2.5 8L8 3l5.5 5M4 7v6h8V7",
  layers: "M8 2l6 3.5L8 9 2 5.5zM2 9.5L8 13l6-3.5",
  link: "M6.5 9.5l3-3M7 4.5l1.3-1.3a3.1 3.1 0 014.5 4.5L11.5 9M9 11.5l-1.3 1.3a3.1 3.1 0 01-4.5-4.5L4.5 7",
  map: "M2 4l4-1.5L10 4l4-1.5V12l-4 1.5L6 12l-4 1.5zM6 2.5V12M10 4v9.5",
  run: "M5 3l8 5-8 5z",
  search: "M11 6.8a4.2 4.2 0 11-8.4 0 4.2 4.2 0 018.4 0M10 10l3.5 3.5",
  sliders: "M2 5h12M2 11h12M6 3v4M10 9v4",
  swipe: "M8 1.5v13M5 5.5L2.5 8 5 10.5M11 5.5L13.5 8 11 10.5",
  target: "M12 8a4 4 0 11-8 0 4 4 0 018 0M8 1.5v4M8 10.5v4M1.5 8h4M10.5 8h4",
  trash: "M3 4.5h10M6.5 4V2.5h3V4M4.5 4.5l.5 9h6l.5-9",
  up: "M8 13V3M4 7l4-4 4 4",
};
export type Icon = keyof typeof ICONS;

export function svg(tag: string, attributes: Record<string, string | number>, ...children: SVGElement[]): SVGElement {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  element.append(...children);
  return element;
}

export const icon = (name: Icon): SVGElement =>
  svg("svg", { class: "rb-icon", viewBox: "0 0 16 16", "aria-hidden": "true" }, svg("path", { d: ICONS[name] }));

export const iconButton = (name: Icon, label: string, onclick: () => unknown): HTMLButtonElement =>
  h("button", { type: "button", className: "rb-icon-button", title: label, "aria-label": label, onclick }, icon(name));

export const button = (label: string, onclick: () => unknown, className = ""): HTMLButtonElement =>
  h("button", { type: "button", className: `rb-button ${className}`, onclick }, label);

export const labelled = (text: string, control: HTMLElement): HTMLElement =>
  h("label", { className: "rb-row" }, h("span", {}, text), control);

export function select(
  options: (string | [value: string, text: string])[],
  value: string,
  onchange: (value: string) => void,
): HTMLSelectElement {
  const element = h("select", { onchange: () => onchange(element.value) });
  for (const option of options)
    element.add(typeof option === "string" ? new Option(option, option) : new Option(option[1], option[0]));
  element.value = value;
  return element;
}

export function table(heads: string[], rows: string[][]): HTMLTableElement {
  return h(
    "table",
    { className: "rb-table" },
    h("thead", {}, h("tr", {}, ...heads.map((head) => h("th", { scope: "col" }, head)))),
    h("tbody", {}, ...rows.map((row) => h("tr", {}, ...row.map((cell) => h("td", {}, cell))))),
  );
}

/** Whole numbers in full, and others to a few digits. */
export function formatNumber(value: number, digits = 4): string {
  const size = Math.abs(value);
  if (!Number.isFinite(value) || value === 0) return String(value);
  if (size >= 1e15 || size < 1e-4) return value.toExponential(digits - 1);
  return String(size >= 10 ** digits ? Math.round(value) : Number(value.toPrecision(digits)));
}

/** Enough digits to tell the values of a range apart. */
export const digitsFor = (min: number, max: number): number =>
  Math.min(15, 3 + Math.max(1, Math.ceil(Math.log10(Math.max(-min, max) / (max - min))) || 1));

/** A pixel's or a field's value, with the digits that its type is likely to hold. */
export const formatValue = (value: number): string => formatNumber(value, Math.fround(value) === value ? 7 : 12);

export const formatLength = (metres: number): string =>
  metres >= 1000 ? `${formatNumber(metres / 1000, 3)} km` : `${formatNumber(metres, 3)} m`;

export function formatBytes(bytes: number): string {
  const power = Math.min(3, Math.floor(Math.log10(Math.max(bytes, 1)) / 3));
  return `${formatNumber(bytes / 1000 ** power, 3)} ${["bytes", "kB", "MB", "GB"][power]}`;
}

/** Shows text to take away, selected, and copies it where the browser allows. */
export function copyBox(label: string, text: string, rows: number): HTMLElement {
  const area = h("textarea", { readOnly: true, value: text, rows, spellcheck: false, "aria-label": label });
  const outcome = h("p", { className: "rb-hint", role: "status" });
  (async () => navigator.clipboard.writeText(text))().then(
    () => outcome.append("Copied."),
    () => {
      area.focus();
      area.select();
      outcome.append("Selected, for you to copy.");
    },
  );
  return h("div", { className: "rb-copy" }, area, outcome);
}
