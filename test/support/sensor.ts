/* A made-up sensor whose model is linear, so that every position follows from the definition by hand. */

/** The image is 200 × 100 pixels of 0.0001°. At 0 m its corner lies at 10° E, 45° N, and each 10 m of height move a point one column right. */
export const columnAt = (longitude, height) => (longitude - 10) * 1e4 + height / 10;
export const rowAt = (latitude) => (45 - latitude) * 1e4;

const terms = (given) => Array.from({ length: 20 }, (_, i) => given[i] ?? 0);
const MODEL = {
  LINE_OFF: 49.5,
  SAMP_OFF: 119.5,
  LAT_OFF: 44.995,
  LONG_OFF: 10.01,
  HEIGHT_OFF: 200,
  LINE_SCALE: 50,
  SAMP_SCALE: 100,
  LAT_SCALE: 0.005,
  LONG_SCALE: 0.01,
  HEIGHT_SCALE: 500,
};
const CUBICS = {
  LINE_NUM: terms({ 2: -1 }),
  LINE_DEN: terms([1]),
  SAMP_NUM: terms({ 1: 1, 3: 0.5 }),
  SAMP_DEN: terms([1]),
};

export const RPC_TEXT = [
  ...Object.entries(MODEL).map(
    ([key, value]) =>
      `${key}: +${value} ${/^(LINE|SAMP)/.test(key) ? "pixels" : key[0] === "H" ? "meters" : "degrees"}`,
  ),
  ...Object.entries(CUBICS).flatMap(([key, values]) =>
    values.map((value, i) => `${key}_COEFF_${i + 1}: ${value.toExponential(6)}`),
  ),
].join("\n");

const camel = (key) =>
  key
    .toLowerCase()
    .replace(/_(.)/, (_, letter) => letter.toUpperCase())
    .replace(/Off$/, "Offset");

export const RPB = `SpecId = "RPC00B";
BEGIN_GROUP = IMAGE
${Object.entries(MODEL)
  .map(([key, value]) => `\t${camel(key)} = ${value};`)
  .join("\n")}
${Object.entries(CUBICS)
  .map(
    ([key, values]) =>
      `\t${camel(key)}Coef = (\n${values.map((value) => `\t\t\t${value.toExponential(6)}`).join(",\n")});`,
  )
  .join("\n")}
END_GROUP = IMAGE
END;
`;

/** Each pixel holds the column and the row of its own centre. */
export const RAW = {
  width: 200,
  epsg: null,
  bands: [(p) => p % 200, (p) => Math.floor(p / 200)].map((of) =>
    Float32Array.from({ length: 20_000 }, (_, p) => of(p) + 0.5),
  ),
};
