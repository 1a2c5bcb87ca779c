/* Charts of rows, by Observable Plot. They are SVG, in a page and in Node alike. */

import * as Plot from "@observablehq/plot";
import { schemeObservable10 } from "d3-scale-chromatic";
import { parseInstant } from "../catalog/dates.ts";
import type { BandHistogram } from "../engine/measure/statistics.ts";
import { didYouMean, nearest, quote, RasterbookError } from "../errors.ts";
import { escapeXml } from "../io/formats/tiff/metadata.ts";
import { Chart } from "./drawn-chart.ts";

type Datum = Record<string, unknown>;

export type ChartData = readonly object[] | BandHistogram;

export interface ChartOptions {
  /** The column along the bottom. By default, the first. */
  x?: string;
  /** One column of numbers, or several. By default, the last. */
  y?: string | string[];
  /** By default a line over dates, bars over texts, and a scatter plot over numbers. */
  type?: "line" | "bar" | "scatter";
  /** The column whose values each get a colour, and a line. */
  color?: string;
  title?: string;
  /** In pixels. */
  width?: number;
  height?: number;
}

const MOST_POINTS = 200_000;
/** A legend of more names than there are colours would mislead. */
const MOST_NAMED = schemeObservable10.length;
const LINE_HEIGHT = 18;

function fail(message: string): never {
  throw new RasterbookError("ArgumentError", `chart: ${message.replace(/(?<![.?])$/, ".")}`);
}

interface Drawing {
  marks: Plot.Markish[];
  scales: Pick<Plot.PlotOptions, "x" | "y" | "fx" | "marginBottom">;
  /** What each colour stands for, if there are several. */
  names: string[];
  description: string;
}

const isHistogram = (data: unknown): data is BandHistogram =>
  Array.isArray((data as BandHistogram)?.edges) && Array.isArray((data as BandHistogram).counts);

function drawHistograms(bands: BandHistogram[]): Drawing {
  const bins = bands.flatMap(({ band, edges, counts }) =>
    counts.map((pixels, i) => ({ band, from: edges[i], to: edges[i + 1], pixels })),
  );
  const bars = Plot.rectY(bins, {
    x1: "from",
    x2: "to",
    y1: 0,
    y2: "pixels",
    fill: "band",
    fillOpacity: bands.length > 1 ? 0.55 : 1,
    tip: true,
  });
  const names = bands.map(({ band }) => band);
  return {
    marks: [bars, Plot.ruleY([0])],
    scales: { x: { label: names.length > 1 ? "value" : names[0] }, y: { label: "pixels" } },
    names,
    description: `A histogram of ${names.join(", ")}`,
  };
}

function drawRows(rows: Datum[], options: ChartOptions): Drawing {
  const columns = Object.keys(rows[0]);
  const { x = columns[0], y = columns.at(-1) as string, color } = options;
  const ys = [y].flat();
  for (const name of [x, ...ys, ...(color === undefined ? [] : [color])])
    if (!rows.some((row) => Object.hasOwn(row, name)))
      fail(
        `the rows have no column ${quote(name)}.${didYouMean(nearest(String(name), columns)) || ` They have ${columns.join(", ")}.`}`,
      );
  const text = ys.find((name) => rows.some((row) => typeof (row[name] ?? 0) !== "number"));
  if (text !== undefined) fail(`y must hold numbers, unlike ${quote(text)}`);
  const known = rows.filter((row) => (row[x] ?? null) !== null);
  const timeOf = (value: unknown): number =>
    value instanceof Date ? +value : /^\d{4}-\d\d/.test(String(value)) ? parseInstant(value) : Number.NaN;
  const areDates = known.every((row) => !Number.isNaN(timeOf(row[x])));
  const areNumbers = known.every((row) => typeof row[x] === "number");
  const { type = areDates ? "line" : areNumbers ? "scatter" : "bar" } = options;
  if (!["line", "bar", "scatter"].includes(type)) fail(`type must be "line", "bar" or "scatter", not ${quote(type)}`);
  const isOrdinal = type === "bar" || !(areDates || areNumbers);
  const countOf = (...names: string[]): number =>
    new Set(known.map((row) => JSON.stringify(names.map((name) => row[name])))).size;
  const lineBy =
    type === "line" && countOf(x, color ?? x) < known.length ? tellingColumn(known, x, ys, countOf) : undefined;
  const by = color ?? lineBy;
  const points = ys.flatMap((name) =>
    known.flatMap((row) => {
      const series = [
        ...(by === undefined ? [] : [String(row[by])]),
        ...(ys.length > 1 || by === undefined ? [name] : []),
      ].join(", ");
      return Number.isFinite(row[name])
        ? {
            x: isOrdinal ? String(row[x]) : areDates ? new Date(timeOf(row[x])) : row[x],
            y: row[name],
            series,
            line: `${series} ${lineBy && row[lineBy]}`,
          }
        : [];
    }),
  );
  if (points.length === 0) fail(`no row has a value of ${ys.map(quote).join(" or ")}`);
  const names = [...new Set(points.map(({ series }) => series))];
  const domain = isOrdinal ? [...new Set(known.map((row) => String(row[x])))] : undefined;
  const longest = Math.min(24, domain?.reduce((most, { length }) => Math.max(most, length), 0) ?? 0);
  const tilted = longest * (domain?.length ?? 0) > 80;
  const across = {
    label: x,
    domain,
    tickRotate: tilted ? -40 : 0,
    ...(isOrdinal && { tickFormat: (name: string) => (name.length > 24 ? `${name.slice(0, 23)}…` : name) }),
  };
  const [channels, tip] = [{ x: "x", y: "y" }, { format: { fill: names.length > 1 } }];
  const isGrouped = type === "bar" && ys.length > 1;
  const dots = Plot.dot(points, { ...channels, fill: "series", r: points.length > 2000 ? 1.5 : 2.75, tip });
  const marks = {
    line: () => [
      Plot.line(points, { ...channels, stroke: "series", z: "line", ...(!isOrdinal && { sort: "x" }) }),
      dots,
    ],
    scatter: () => [dots],
    bar: () => [
      Plot.barY(points, { ...channels, ...(isGrouped && { fx: "x", x: "series" }), fill: "series", tip }),
      Plot.ruleY([0]),
    ],
  }[type]();
  const scales = {
    ...(isGrouped
      ? { fx: across, x: { axis: null, domain: names } }
      : {
          x: {
            ...across,
            ...(isOrdinal && ({ type: type === "bar" ? "band" : "point" } as const)),
            inset: isOrdinal ? 0 : 8,
          },
        }),
    y: { label: ys.length === 1 ? ys[0] : null, nice: true },
    marginBottom: tilted ? 40 + 4 * longest : 42,
  };
  return { marks, scales, names, description: `A ${type} chart of ${ys.join(", ")} by ${x}` };
}

/** One line through rows that share their x would zigzag, so a column must tell them apart. */
function tellingColumn(rows: Datum[], x: string, ys: string[], count: (...names: string[]) => number): string {
  const most = rows.length / count(x);
  const fits = Object.keys(rows[0]).filter(
    (name) => !ys.includes(name) && count(name) <= 2 * most && count(x, name) === rows.length,
  );
  return (
    fits.find((name) => typeof rows[0][name] === "string") ??
    fits[0] ??
    fail(
      `several rows have the same ${quote(x)}. Name the column that tells them apart with { color }, or take { type: "scatter" }`,
    )
  );
}

/** The title and the legend, and the height that they take. */
function headingFor(title: string | undefined, names: string[], width: number): [Plot.Markish[], number] {
  const entries: { text: string; series?: string; x: number; row: number }[] = title
    ? [{ text: title, x: 0, row: 0 }]
    : [];
  let [x, row] = [0, entries.length];
  for (const series of names.length > 1 && names.length <= MOST_NAMED ? names : []) {
    const length = 26 + 6.5 * series.length;
    if (x > 0 && x + length > width - 80) [x, row] = [0, row + 1];
    entries.push({ text: series, series, x, row });
    x += length;
  }
  const height = 26 + LINE_HEIGHT * ((entries.at(-1)?.row ?? -1) + 1);
  const marks = entries.flatMap(({ text, series, x, row }) => {
    const place = {
      frameAnchor: "top-left",
      lineAnchor: "middle",
      dy: LINE_HEIGHT * (row + 0.5) - height,
      facet: "super",
    } as const;
    const label = Plot.text([text], {
      ...place,
      text: (own) => own,
      dx: x + (series === undefined ? 0 : 14),
      fontWeight: series === undefined ? 600 : undefined,
    });
    return series === undefined ? [label] : [Plot.text(["●"], { ...place, dx: x, fill: () => series }), label];
  });
  return [marks, height];
}

const MARGINS = { left: 56, right: 20 };
const DIGIT_WIDTH = 7.5;

const ticksOf = (chart: Element, axis: "x" | "y"): string[] =>
  Array.from(chart.querySelectorAll(`[aria-label="${axis}-axis tick label"] text`), (tick) => tick.textContent ?? "");

export async function chart(data: ChartData, options: ChartOptions = {}): Promise<Chart> {
  const stray = Object.keys(options).find(
    (key) => !["x", "y", "type", "color", "title", "width", "height"].includes(key),
  );
  if (stray) fail(`there is no option ${quote(stray)}. It takes x, y, type, color, title, width and height`);
  const rows = [data].flat();
  if (rows.length === 0 || !rows.every((row) => typeof row === "object" && row !== null))
    fail(`it takes a list of rows, or a histogram, not ${quote(data)}`);
  if (rows.length > MOST_POINTS)
    throw new RasterbookError("LimitError", `A chart is limited to 200,000 rows, and this has ${rows.length}.`);
  const { title, width = 720, height = 340 } = options;
  if (![width, height].every((side) => side >= 100 && side <= 10_000))
    fail("width and height must be from 100 to 10,000");
  const { marks, scales, names, description } = rows.every(isHistogram)
    ? drawHistograms(rows)
    : drawRows(rows as Datum[], options);
  const [heading, marginTop] = headingFor(title === undefined ? undefined : String(title), names, width);
  const document = globalThis.document ?? ((await import("linkedom")).parseHTML("<html></html>").document as Document);
  // Plot would put it at the very top, where the legend is.
  const label = scales.y?.label;
  function draw(marginLeft: number, marginRight: number): Element {
    const place = { frameAnchor: "top-left", dx: 4 - marginLeft, dy: -22, facet: "super" } as const;
    const above = label ? [Plot.text([`↑ ${label}`], { text: String, ...place })] : [];
    return Plot.plot({
      ...scales,
      color: { type: "categorical", domain: names },
      marks: [Plot.gridY(), Plot.axisY({ label: null }), ...marks, ...heading, ...above],
      ...{ document, width, height, marginTop, marginLeft, marginRight },
      className: "rb-chart",
      ariaLabel: description,
    });
  }
  // A number that has lost its first digits would read as another, and only a drawing tells how long the ticks are.
  const first = draw(MARGINS.left, MARGINS.right);
  const left = Math.max(MARGINS.left, ...ticksOf(first, "y").map((text) => 12 + DIGIT_WIDTH * text.length));
  const last = ticksOf(first, "x").at(-1) ?? "";
  const right = Math.max(MARGINS.right, /^[−\d,.]+$/.test(last) ? (DIGIT_WIDTH * last.length) / 2 : 0);
  const element = left > MARGINS.left || right > MARGINS.right ? draw(left, right) : first;
  element.setAttribute("role", "img");
  element.setAttribute("style", "font-size: 12px; --plot-background: Canvas");
  for (const part of element.querySelectorAll("g[aria-label]")) part.removeAttribute("aria-label");
  const copy = element.cloneNode(true) as Element;
  copy.setAttribute("style", "font-size: 12px; color: #1b1e23; background: #fff");
  return new Chart(element, `${toXml(copy, ' xmlns="http://www.w3.org/2000/svg"')}\n`, description);
}

/** An element's own `outerHTML` is not XML. */
function toXml(node: Node, more = ""): string {
  const plain = (text: string): string => escapeXml(text.replace(/[^\P{Cc}\n\t]/gu, " "));
  if (node.nodeType !== 1) return plain(node.textContent ?? "");
  const { localName, attributes, childNodes } = node as Element;
  const pairs = [...attributes].flatMap(({ name, value }) =>
    name.startsWith("xmlns") ? [] : ` ${name}="${plain(value)}"`,
  );
  return `<${localName}${more}${pairs.join("")}>${[...childNodes].map((child) => toXml(child)).join("")}</${localName}>`;
}
