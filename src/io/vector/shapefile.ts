/* An ESRI Shapefile of polygons, with its index, table, code page and CRS. */
import { RasterbookError } from "../../errors.ts";
import type { Ring } from "../../kernels/objects/tracer.ts";
import { viewOf } from "../bytes.ts";
import { dbfHead, dbfRecords, dbfTail } from "./dbf.ts";
import { type Box, boxOf, type Encoder, emptyBox, extend, type Parts, type Table, utf8 } from "./table.ts";

const POLYGON = 5;
const HEAD_SIZE = 100;
const LARGEST_FILE = 2 ** 31 - 1;

const pointsIn = (rings: Ring[]): number => rings.reduce((count, ring) => count + ring.length / 2, 0);
const contentSize = (rings: Ring[]): number => 44 + 4 * rings.length + 16 * pointsIn(rings);

function setBox(view: DataView, at: number, box: Box): void {
  for (let i = 0; i < 4; i++) view.setFloat64(at + 8 * i, Number.isFinite(box[i]) ? box[i] : 0, true);
}

/** The format counts sizes in words of two bytes, and stores those big end first. */
function head(size: number, box: Box): Uint8Array {
  const bytes = new Uint8Array(HEAD_SIZE);
  const view = viewOf(bytes);
  view.setInt32(0, 9994);
  view.setInt32(24, size / 2);
  view.setInt32(28, 1000, true);
  view.setInt32(32, POLYGON, true);
  setBox(view, 36, box);
  return bytes;
}

function setRecord(view: DataView, start: number, number: number, rings: Ring[], box: Box): void {
  view.setInt32(start, number);
  view.setInt32(start + 4, contentSize(rings) / 2);
  view.setInt32(start + 8, POLYGON, true);
  setBox(view, start + 12, box);
  view.setInt32(start + 44, rings.length, true);
  const first = start + 52 + 4 * rings.length;
  let at = first;
  for (let i = 0; i < rings.length; i++) {
    view.setInt32(start + 52 + 4 * i, (at - first) / 16, true);
    // Here outer rings run clockwise.
    for (let ring = rings[i], k = ring.length - 2; k >= 0; k -= 2, at += 16) {
      view.setFloat64(at, ring[k], true);
      view.setFloat64(at + 8, ring[k + 1], true);
    }
  }
  view.setInt32(start + 48, (at - first) / 16, true);
}

export function shapefileEncoder({ fields, crs }: Table): Encoder {
  const extent = emptyBox();
  let [count, size, tableSize] = [0, HEAD_SIZE, 0];
  return {
    add(features) {
      const shapes = features.map(({ polygons }) => (polygons.length === 1 ? polygons[0] : polygons.flat()));
      const shp = new Uint8Array(shapes.reduce((sum, rings) => sum + 8 + contentSize(rings), 0));
      const shx = new Uint8Array(8 * features.length);
      const [records, index] = [viewOf(shp), viewOf(shx)];
      for (let i = 0, at = 0; i < shapes.length; i++) {
        const box = boxOf(features[i].polygons);
        const length = contentSize(shapes[i]);
        extend(extent, box);
        setRecord(records, at, ++count, shapes[i], box);
        index.setInt32(8 * i, (size + at) / 2);
        index.setInt32(8 * i + 4, length / 2);
        at += 8 + length;
      }
      const dbf = dbfRecords(fields, features);
      size += shp.length;
      tableSize += dbf.length;
      if (Math.max(size, tableSize) > LARGEST_FILE)
        throw new RasterbookError(
          "LimitError",
          "A Shapefile is limited to 2 GiB. Write GeoJSON, or drop more of the small objects.",
        );
      return { shp, shx, dbf };
    },
    finish() {
      const heads: Parts = {
        shp: head(size, extent),
        shx: head(HEAD_SIZE + 8 * count, extent),
        dbf: dbfHead(fields, count),
        cpg: utf8("UTF-8"),
      };
      if (crs) heads.prj = utf8(crs.wkt);
      return { heads, tails: { dbf: dbfTail() } };
    },
  };
}
