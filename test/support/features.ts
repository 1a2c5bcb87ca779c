/** A box in degrees, or in any CRS. */
export const box = (left, bottom, right, top) => ({
  type: "Polygon",
  coordinates: [
    [
      [left, bottom],
      [right, bottom],
      [right, top],
      [left, top],
      [left, bottom],
    ],
  ],
});

/** Each entry is a geometry, and its fields. */
export const collection = (entries, epsg?) => ({
  type: "FeatureCollection",
  ...(epsg && { crs: { type: "name", properties: { name: `EPSG:${epsg}` } } }),
  features: entries.map(([geometry, properties = {}]) => ({ type: "Feature", geometry, properties })),
});

/** A box in the columns and rows of the test images' usual grid, which is in EPSG:32631. */
export const pixelBox = (x, y, width, height) =>
  box(360000 + 10 * x, 4830000 - 10 * (y + height), 360000 + 10 * (x + width), 4830000 - 10 * y);
