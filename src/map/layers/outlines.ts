/* The built-in outlines of countries, which need no network. */
import sets from "virtual:outlines";
import L from "leaflet";
import { MAX_ZOOM, TILE_SIZE } from "../../raster/grid.ts";
import { screenDensity } from "./view.ts";

interface Outline {
  points: Float64Array;
  box: number[];
}

/** Above this zoom, the fine outlines show. */
const COARSE_ZOOM = 3;
/** The width of the world, in the units that paths are drawn in. */
const WORLD = 2 ** 15;

const loaded = new Map<object, Promise<Outline[]>>();

/** A ring comes as its first point, then the step to each next one. */
function outlineOf(steps: number[], unit: number): Outline {
  const points = new Float64Array(steps.length);
  const box = [Infinity, Infinity, -Infinity, -Infinity];
  for (let i = 0, x = 0, y = 0; i < steps.length; i += 2) {
    x += steps[i] * unit;
    y += steps[i + 1] * unit;
    points[i] = x;
    points[i + 1] = y;
    box[0] = Math.min(box[0], x);
    box[1] = Math.min(box[1], y);
    box[2] = Math.max(box[2], x);
    box[3] = Math.max(box[3], y);
  }
  return { points, box };
}

/** A ring in a tile's pixels. It takes short cuts outside the tile, or a whole coast would be drawn for each. */
function pathIn({ points }: Outline, left: number, top: number, scale: number): Path2D {
  const path = new Path2D();
  const xOf = (i: number): number => (points[i % points.length] - left) * scale;
  const yOf = (i: number): number => (points[(i + 1) % points.length] - top) * scale;
  const beyond = (at: number): number => (at < -1 ? 1 : at > TILE_SIZE + 1 ? 2 : 0);
  const sidesOf = (i: number): number => beyond(xOf(i)) | (beyond(yOf(i)) << 2);
  for (let i = 0, last = 0, own = sidesOf(0); i < points.length; i += 2) {
    const next = sidesOf(i + 2);
    if ((last & own & next) === 0) {
      path.lineTo(xOf(i), yOf(i));
      last = own;
    }
    own = next;
  }
  path.closePath();
  return path;
}

/** Those that touch a square. */
async function outlinesIn(left: number, top: number, side: number, fine: boolean): Promise<Outline[]> {
  const touches = (box: number[]): boolean =>
    box[0] <= left + side && box[2] >= left && box[1] <= top + side && box[3] >= top;
  const near = (fine ? sets.slice(1) : sets.slice(0, 1)).filter(({ box }) =>
    touches(box.map((share) => share * WORLD)),
  );
  for (const set of near.filter((one) => !loaded.has(one)))
    loaded.set(
      set,
      set.load().then(({ default: rings }) => rings.map((steps) => outlineOf(steps, WORLD / set.world))),
    );
  return (await Promise.all(near.map((set) => loaded.get(set) as Promise<Outline[]>)))
    .flat()
    .filter(({ box }) => touches(box));
}

export class OutlineLayer extends L.GridLayer {
  constructor(readonly track: (work: Promise<unknown>) => void) {
    super({ maxZoom: MAX_ZOOM, zIndex: 0, attribution: "Natural Earth" });
  }

  override createTile(coords: L.Coords): HTMLElement {
    const side = TILE_SIZE * screenDensity();
    const canvas = Object.assign(document.createElement("canvas"), { width: side, height: side });
    this.track(this.#draw(canvas, coords));
    return canvas;
  }

  async #draw(canvas: HTMLCanvasElement, { x, y, z }: L.Coords): Promise<void> {
    const side = WORLD / 2 ** z;
    const top = y * side;
    // A ring that crosses the antimeridian runs past one edge of the world.
    const lefts = [-WORLD, 0, WORLD].map((turn) => x * side + turn);
    const found = await Promise.all(lefts.map((left) => outlinesIn(left, top, side, z > COARSE_ZOOM)));
    if (!this._map) return;
    const context = canvas.getContext("2d") as CanvasRenderingContext2D;
    const colours = getComputedStyle(this._map.getContainer());
    context.scale(canvas.width / TILE_SIZE, canvas.height / TILE_SIZE);
    context.fillStyle = colours.getPropertyValue("--rb-land") || "#f3f1ec";
    context.strokeStyle = colours.getPropertyValue("--rb-border") || "#b4b0a8";
    context.lineWidth = 0.7;
    context.lineJoin = "round";
    const paths = found.flatMap((near, i) => near.map((outline) => pathIn(outline, lefts[i], top, TILE_SIZE / side)));
    for (const path of paths) context.fill(path);
    for (const path of paths) context.stroke(path);
  }
}
