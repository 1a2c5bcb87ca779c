/* The attributes of an object, under Orfeo ToolBox's names, each from the measures that it needs. docs/objects.md defines them. */
import type { Rect } from "../tiling.ts";
import * as measures from "../wasm/measures.ts";
import type { Reader, Tally, Weights } from "./tally.ts";
import { minus, plus, times, type Wide, wide } from "./wide.ts";

/** The window that objects lie in. */
export interface Frame {
  width: number;
  height: number;
  /** From the window's columns and rows to map coordinates, in GDAL's order. */
  transform: number[];
  /** The square metres on the ground of each pixel of a block. */
  groundAreas(block: Rect): Weights;
  /** Set if map units say nothing of the ground, as on the web map. Lengths are then in metres at each object's place. */
  stretched: boolean;
}

type Attribute = (tally: Tally, frame: Frame, band: number) => Reader;

const size = (tally: Tally): Reader => tally.count(measures.SIZE);
const pixelArea = ({ transform: t }: Frame): number => Math.abs(t[1] * t[5] - t[2] * t[4]);
const pixelSides = ({ transform: t }: Frame): number[] => [Math.hypot(t[1], t[4]), Math.hypot(t[2], t[5])];

/** An attribute that follows from others. */
function from(sources: Attribute[], combine: (a: number, b: number, c: number) => number): Attribute {
  return (...given) => {
    const [a, b, c] = sources.map((source) => source(...given));
    return (row) => combine(a(row), b ? b(row) : 0, c ? c(row) : 0);
  };
}

const rounded =
  (reader: Reader<Wide>): Reader =>
  (row) =>
    reader(row)[0];

const groundArea: Attribute = (tally, frame) => rounded(tally.weight(frame.groundAreas));

const area: Attribute = (tally, frame, band) =>
  (frame.stretched ? groundArea : from([size], (n) => n * pixelArea(frame)))(tally, frame, band);

/** What a length in map units is multiplied by. */
const unit: Attribute = (tally, frame, band) =>
  frame.stretched ? from([area, size], (a, n) => Math.sqrt(a / n / pixelArea(frame)))(tally, frame, band) : () => 1;

/** A length, from how many times it holds a pixel's width and a pixel's height. */
function length(across: Attribute, down: Attribute): Attribute {
  return (tally, frame, band) => {
    const [width, height] = pixelSides(frame);
    return from([across, down, unit], (a, d, scale) => (a * width + d * height) * scale)(tally, frame, band);
  };
}

const none: Attribute = () => () => 0;
const counted =
  (kind: number): Attribute =>
  (tally, frame) =>
    tally.count(kind, frame);
const least =
  (kind: number): Attribute =>
  (tally) =>
    tally.least(kind);
const [left, top] = [least(measures.LEFT), least(measures.TOP)];
const boxWidth = from([left, least(measures.RIGHT)], (x, end) => -end - x);
const boxHeight = from([top, least(measures.BOTTOM)], (y, end) => -end - y);
const radius = from([area], (a) => Math.sqrt(a / Math.PI));
const perimeter = length(counted(measures.EDGES_ACROSS), counted(measures.EDGES_DOWN));

type Moment = (i: number, j: number) => Reader<Wide>;

interface Ellipse {
  /** The eigenvalues of the covariance of the pixels' centres. */
  minor: number;
  major: number;
  /** Of the major axis. */
  angle: number;
  /** The ratio of the axes. */
  elongation: number;
}

/** `xx`, `xy` and `yy` are in pixels. The determinant comes apart, because it alone tells a straight line. */
function ellipseOf(xx: number, xy: number, yy: number, determinant: number, frame: Frame): Ellipse {
  const [, a, b, , c, d] = frame.transform;
  const east = a * a * xx + 2 * a * b * xy + b * b * yy;
  const north = c * c * xx + 2 * c * d * xy + d * d * yy;
  const both = a * c * xx + (a * d + b * c) * xy + b * d * yy;
  const major = (east + north) / 2 + Math.hypot((east - north) / 2, both);
  const minor = major > 0 ? Math.min(major, (determinant * pixelArea(frame) ** 2) / major) : 0;
  // Centres on a line span no width, so there each pixel counts as the square that it is.
  const own = minor === 0 ? pixelArea(frame) / 12 : 0;
  const angle = Math.atan2(2 * both + 0, east - north) / 2;
  return { minor, major, angle, elongation: Math.sqrt((major + own) / (minor + own)) };
}

/** The attributes that come from second moments, plain or weighted. */
function spread(centre: string, momentsOf: (tally: Tally, band: number) => Moment): Record<string, Attribute> {
  const coordinate =
    (axis: 0 | 3): Attribute =>
    (tally, { transform: t }, band) => {
      const moment = momentsOf(tally, band);
      const [total, x, y] = [moment(0, 0), moment(1, 0), moment(0, 1)].map(rounded);
      return (row) => t[axis] + (x(row) / total(row) + 0.5) * t[axis + 1] + (y(row) / total(row) + 0.5) * t[axis + 2];
    };
  const ofEllipse =
    (pick: (ellipse: Ellipse) => number): Attribute =>
    (tally, frame, band) => {
      const moment = momentsOf(tally, band);
      const sums = [moment(0, 0), moment(1, 0), moment(0, 1), moment(2, 0), moment(1, 1), moment(0, 2)];
      return (row) => {
        const [n, x, y, xx, xy, yy] = sums.map((sum) => sum(row));
        const [a, b, c] = [
          minus(times(n, xx), times(x, x)),
          minus(times(n, xy), times(x, y)),
          minus(times(n, yy), times(y, y)),
        ];
        const [determinant, square] = [minus(times(a, c), times(b, b))[0], n[0] * n[0]];
        const flat = Math.abs(determinant) <= 1e-24 * a[0] * c[0];
        return pick(
          ellipseOf(a[0] / square, b[0] / square, c[0] / square, flat ? 0 : determinant / square ** 2, frame),
        );
      };
    };
  const squared = (attribute: Attribute): Attribute => from([attribute, unit], (value, scale) => value * scale * scale);
  return {
    [`${centre}0`]: coordinate(0),
    [`${centre}1`]: coordinate(3),
    PrincipalMoments0: squared(ofEllipse(({ minor }) => minor)),
    PrincipalMoments1: squared(ofEllipse(({ major }) => major)),
    PrincipalAxis00: ofEllipse(({ angle }) => Math.sin(angle)),
    PrincipalAxis01: ofEllipse(({ angle }) => -Math.cos(angle)),
    PrincipalAxis10: ofEllipse(({ angle }) => Math.cos(angle)),
    PrincipalAxis11: ofEllipse(({ angle }) => Math.sin(angle)),
    Elongation: ofEllipse(({ elongation }) => elongation),
  };
}

const plain = spread("PhysicalCentroid", (tally) => (i, j) => tally.moment(i, j));
const semiAxis = (power: number, factor: number): Attribute =>
  from([radius, plain.Elongation], (r, elongation) => factor * r * elongation ** power);

export const SHAPE: Record<string, Attribute> = {
  Size: size,
  PhysicalSize: area,
  GroundArea: groundArea,
  Perimeter: perimeter,
  Roundness: from([radius, perimeter], (r, round) => (2 * Math.PI * r) / round),
  ...plain,
  RegionIndex0: left,
  RegionIndex1: top,
  RegionSize0: boxWidth,
  RegionSize1: boxHeight,
  RegionElongation: from([length(boxWidth, none), length(none, boxHeight)], (a, b) => Math.max(a / b, b / a)),
  RegionRatio: from([size, boxWidth, boxHeight], (n, width, height) => n / (width * height)),
  SizeOnBorder: counted(measures.ON_BORDER),
  PhysicalSizeOnBorder: length(counted(measures.BORDER_ACROSS), counted(measures.BORDER_DOWN)),
  EquivalentRadius: radius,
  EquivalentPerimeter: from([radius], (r) => 2 * Math.PI * r),
  EquivalentEllipsoidRadius0: semiAxis(-0.5, 1),
  EquivalentEllipsoidRadius1: semiAxis(0.5, 1),
  EquivalentEllipsoidDiameter0: semiAxis(-0.5, 2),
  EquivalentEllipsoidDiameter1: semiAxis(0.5, 2),
};

/** The mean of the deviations from the mean, raised to `order`. */
function central(order: number): Attribute {
  return (tally, _, band) => {
    const sums = Array.from({ length: order + 1 }, (_, power) => tally.moment(0, 0, band, power));
    return (row) => {
      // The binomial expansion of Σ(n·value − sum)^order, by Horner's rule.
      const [n, lessSum] = [sums[0](row), minus(wide(0), sums[1](row))];
      let [total, scale, ways] = [n, wide(1), 1];
      for (let power = 1; power <= order; power++) {
        [scale, ways] = [times(scale, n), (ways * (order - power + 1)) / power];
        total = plus(times(total, lessSum), times(times(scale, wide(ways)), sums[power](row)));
      }
      return total[0] / n[0] ** (order + 1);
    };
  };
}

const power =
  (k: number): Attribute =>
  (tally, _, band) =>
    rounded(tally.moment(0, 0, band, k));
const extreme =
  (sign: 1 | -1, part: 0 | 1 | 2): Attribute =>
  (tally, _, band) =>
    tally.extreme(band, sign)[part];

const mean = from([power(1), power(0)], (sum, n) => sum / n);
/** Below this share of the mean's square, a variance is only rounding. */
const NOISE = 1e-28;
const variance = from([central(2), power(0), mean], (m2, n, m) => ((m2 > NOISE * m * m ? m2 : 0 * m) * n) / (n - 1));

export const STATS: Record<string, Attribute> = {
  Mean: mean,
  Sum: power(1),
  Minimum: extreme(1, 0),
  Maximum: extreme(-1, 0),
  Variance: variance,
  Sigma: from([variance], Math.sqrt),
  Skewness: from([central(3), variance], (m3, v) => (v > 0 ? m3 / v ** 1.5 : 0)),
  Kurtosis: from([central(4), variance], (m4, v) => (v > 0 ? m4 / v ** 2 - 3 : 0)),
  ...spread("CenterOfGravity", (tally, band) => (i, j) => tally.moment(i, j, band, 1)),
  FirstMinimumIndex0: extreme(1, 1),
  FirstMinimumIndex1: extreme(1, 2),
  FirstMaximumIndex0: extreme(-1, 1),
  FirstMaximumIndex1: extreme(-1, 2),
};
