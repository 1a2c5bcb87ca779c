/* The work of the applications in classes.ts. */

import type { ImageProcess } from "../builders/process.ts";
import { VectorLayer } from "../builders/vector.ts";
import { vectorChain } from "../builders/vector-source.ts";
import type { Band } from "../definition/layout.ts";
import { isClassValue } from "../definition/model.ts";
import { writeText } from "../engine/export/text.ts";
import { type Accuracy, figuresOf } from "../engine/learning/accuracy.ts";
import { loadModel, readNamed, saveModel } from "../engine/learning/files.ts";
import { plan } from "../engine/plan/plan.ts";
import { quote, RasterbookError } from "../errors.ts";
import { decodeText } from "../io/bytes/read.ts";
import type { ClassifyingKeys, ClusteringKeys, ConfusionKeys, RegularizingKeys, TrainingKeys } from "./classes.ts";
import type { Run } from "./definition/application.ts";
import { paired } from "./pairing.ts";

type Results = Promise<Record<string, unknown>>;

function fail(message: string): never {
  throw new RasterbookError("ArgumentError", message);
}

async function within(image: ImageProcess, mask: ImageProcess | undefined, run: Run): Promise<ImageProcess> {
  if (!mask) return image;
  const [own, other] = await paired([image, mask], run);
  return own.mask(other.expression("b1 > 0"));
}

async function centroidsIn(name: string): Promise<number[]> {
  const words = decodeText(await readNamed(name)).match(/[^\s,;]+/g) ?? [];
  const stray = words.find((word) => !Number.isFinite(Number(word)));
  return stray === undefined
    ? words.map(Number)
    : fail(`${quote(name)} must hold only numbers, unlike ${quote(stray)}.`);
}

export async function cluster(keys: ClusteringKeys, run: Run): Results {
  const { nc: count, nodatalabel: nodata } = keys;
  const centroids = keys["centroids.in"] === undefined ? undefined : await centroidsIn(keys["centroids.in"]);
  const image = await within(keys.in, keys.vm, run);
  image.kmeans({ count, seed: keys.rand, samples: keys.ts, iterations: keys.maxit, normalize: true, centroids });
  const isClass = nodata !== undefined && nodata >= 0 && nodata < count;
  if (isClass) run.warn(`Invalid pixels get ${nodata}, which is also a class.`);
  return { out: await (isClass ? run.write(image.unmask(nodata), keys.out) : run.write(image, keys.out, { nodata })) };
}

/** As Orfeo ToolBox writes it: without the rows and the columns that are empty. */
async function writeMatrix({ classes, matrix }: Accuracy, name: string): Promise<void> {
  const rows = [...matrix.keys()].filter((i) => matrix[i].some(Boolean));
  const columns = [...matrix.keys()].filter((k) => matrix.some((row) => row[k]));
  const lines = [
    `#Reference labels (rows):${rows.map((i) => classes[i].value)}`,
    `#Produced labels (columns):${columns.map((k) => classes[k].value)}`,
    ...rows.map((i) => columns.map((k) => matrix[i][k]).join()),
  ];
  await writeText(name, `${lines.join("\n")}\n`);
}

const resultsOf = ({ count, overall, kappa, classes }: Accuracy): Record<string, unknown> => ({
  count,
  overall,
  kappa,
  classes: classes.map(({ value }) => value),
  users: classes.map(({ users }) => users ?? Number.NaN),
  producers: classes.map(({ producers }) => producers ?? Number.NaN),
});

export async function trainOnImage(keys: TrainingKeys, { signal }: Run): Results {
  const { "io.il": image, "io.valid": valid, "io.confmatout": matrixName } = keys;
  if (matrixName && !valid) fail("TrainImagesClassifier: -io.confmatout needs -io.valid.");
  const options = { field: keys["sample.vfn"], signal, ram: keys.ram };
  const forest = { trees: keys["classifier.rf.nbtrees"], maxDepth: keys["classifier.rf.max"], seed: keys.rand };
  const model = await image.trainClassifier(keys["io.vd"], { ...options, ...forest });
  await saveModel(model, keys["io.out"]);
  const checked = valid && (await image.predict(model).accuracy(valid, options));
  if (checked && matrixName) await writeMatrix(checked, matrixName);
  return { outofbag: model.outOfBagAccuracy, ...(checked && resultsOf(checked)) };
}

export async function classifyImage(keys: ClassifyingKeys, run: Run): Results {
  const classes = (await within(keys.in, keys.mask, run)).predict(await loadModel(keys.model));
  return { out: await run.write(classes, keys.out, { nodata: keys.nodatalabel }) };
}

const without = (classes: ImageProcess, value: number | undefined): ImageProcess =>
  value === undefined || Number.isNaN(value) ? classes : classes.mask(`b1 != ${value}`);

const firstBandOf = async (image: ImageProcess): Promise<Band> => (await plan(image.toLayer().chain)).layout.bands[0];

export async function regularize(keys: RegularizingKeys, { write }: Run): Results {
  const nodata = keys["ip.nodatalabel"] ?? (await firstBandOf(keys["io.in"])).nodata ?? 0;
  const undecided = keys["ip.suvbool"] ? (keys["ip.undecidedlabel"] ?? nodata) : undefined;
  const isolated = keys["ip.onlyisolatedpixels"] ? keys["ip.isolatedthreshold"] : undefined;
  const voted = without(keys["io.in"], nodata).majority({
    radius: keys["ip.radius"],
    shape: "ball",
    undecided,
    isolated,
  });
  return { "io.out": await write(undecided === nodata ? without(voted, nodata) : voted, keys["io.out"], { nodata }) };
}

const BASE = 2 ** 16;

async function againstImage(keys: ConfusionKeys, run: Run): Promise<Accuracy> {
  const given = keys["ref.raster.in"] ?? fail("ComputeConfusionMatrix needs -ref.raster.in, or -ref vector.");
  const [mapped, known] = (await paired([keys.in, given], run)).map((image) => image.band(1));
  const [theirs, ours] = await Promise.all([known, mapped].map(async (image) => (await firstBandOf(image)).classes));
  const all = [...(ours ?? [])];
  // Where both have names, those say which classes are the same.
  const onMap = (value: number): number =>
    !ours || !theirs?.[value]
      ? value
      : all.includes(theirs[value])
        ? all.indexOf(theirs[value])
        : all.push(theirs[value]) - 1;
  const both = without(known, keys["ref.raster.nodata"]).stack(without(mapped, keys.nodatalabel));
  const sound = ["b1", "b2"]
    .map((band) => `${band} >= 0 && ${band} < ${BASE - 1} && ${band} == rint(${band})`)
    .join(" && ");
  const codes = both
    .mask("valid(b1) && valid(b2)")
    .cast("float64")
    .expression(`${sound} ? b1 * ${BASE} + b2 : ${BASE ** 2 - 1}`)
    .cast("uint32");
  const rows = await codes.areaByClass(undefined, { signal: run.signal, ram: keys.ram });
  const pairs = rows.map((row) => [
    onMap(Math.floor(Number(row.class) / BASE)),
    Number(row.class) % BASE,
    Number(row.pixels),
  ]);
  const values = [...new Set(pairs.flatMap((pair) => pair.slice(0, 2)))].sort((a, b) => a - b);
  if (values.length === 0) fail("ComputeConfusionMatrix: no pixel has a class in both images.");
  if (values.length > 1000 || !values.every(isClassValue))
    fail("ComputeConfusionMatrix takes up to 1,000 classes, which are whole numbers from 0 to 65,534.");
  const matrix = values.map(() => values.map(() => 0));
  for (const [row, column, pixels] of pairs) matrix[values.indexOf(row)][values.indexOf(column)] += pixels;
  return figuresOf(matrix, values);
}

async function againstFeatures(keys: ConfusionKeys, { signal }: Run): Promise<Accuracy> {
  const given = keys["ref.vector.in"] ?? fail("ComputeConfusionMatrix: -ref vector needs -ref.vector.in.");
  const { "ref.vector.field": field, "ref.vector.nodata": nodata } = keys;
  const reference = new VectorLayer(vectorChain("ComputeConfusionMatrix", given));
  if (nodata !== undefined) reference.filterOn(field, "!=", nodata);
  return without(keys.in, keys.nodatalabel).accuracy(reference, { field, signal, ram: keys.ram });
}

export async function confusionMatrix(keys: ConfusionKeys, run: Run): Results {
  const found = await (keys.ref === "vector" ? againstFeatures : againstImage)(keys, run);
  await writeMatrix(found, keys.out);
  return resultsOf(found);
}
