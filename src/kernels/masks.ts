/* Validity, band by band. Bands mostly agree, and then hold one mask and cost no more than one band. */

import { isFloat, type Mask, type Samples, typeOf, type Validity } from "./samples.ts";
import { Workspace } from "./workspace.ts";

export const maskOf = ({ mask, masks }: Validity, band: number): Mask => (masks ? masks[band] : mask);

/** The mask of the pixels that are valid in both. */
export function intersectMasks(a: Mask, b: Mask): Mask {
  if (!a || !b || a === b) return a ?? b;
  const both = new Uint8Array(a.length);
  for (let p = 0; p < both.length; p++) both[p] = a[p] & b[p];
  return both;
}

/** The mask of the pixels that are valid in either. */
export function uniteMasks(a: Mask, b: Mask): Mask {
  if (!a || !b || a === b) return a && b;
  const either = new Uint8Array(a.length);
  for (let p = 0; p < either.length; p++) either[p] = a[p] | b[p];
  return either;
}

/** Null if all is valid. Most masks are, so it takes four pixels at a time. */
export function simplifyMask(mask: Mask): Mask {
  if (!mask) return null;
  const count = mask.byteOffset % 4 === 0 ? mask.length >> 2 : 0;
  const words = new Int32Array(mask.buffer, count && mask.byteOffset, count);
  let i = 0;
  while (i < count && words[i] === 0x01010101) i++;
  return mask.includes(0, 4 * i) ? mask : null;
}

function areEqual(a: Uint8Array, b: Uint8Array): boolean {
  const count = (a.byteOffset | b.byteOffset) % 4 === 0 ? a.length >> 2 : 0;
  const [one, other] = [a, b].map((mask) => new Int32Array(mask.buffer, count && mask.byteOffset, count));
  for (let i = 0; i < count; i++) if (one[i] !== other[i]) return false;
  for (let p = 4 * count; p < a.length; p++) if (a[p] !== b[p]) return false;
  return true;
}

/** `change`, called once for each distinct argument. */
function once<T>(change: (mask: Mask) => T): (mask: Mask) => T {
  const known = new Map<Mask, T>();
  return (mask) => (known.has(mask) ? known : known.set(mask, change(mask))).get(mask) as T;
}

/** From each band's mask. A mask that equals the one before gives way to it. */
export function validityOf(given: Mask[]): Validity {
  let last: Uint8Array | undefined;
  const masks = given.map(
    once((own) => {
      const mask = simplifyMask(own);
      if (mask && !(last && areEqual(last, mask))) last = mask;
      return mask && (last as Uint8Array);
    }),
  );
  const distinct = [...new Set(masks)];
  return { mask: distinct.reduce(intersectMasks), masks: distinct.length > 1 ? masks : undefined };
}

/** Changes every band's mask in the same way. */
export const mapMasks = ({ mask, masks }: Validity, change: (mask: Mask) => Mask): Validity =>
  masks ? validityOf(masks.map(once(change))) : { mask: change(mask), masks: undefined };

/** Leaves out of every band what `kept` does. */
export const restrict = (validity: Validity, kept: Mask): Validity =>
  mapMasks(validity, (mask) => intersectMasks(mask, kept));

/** The validity of some of the bands. */
export const pickMasks = (validity: Validity, bands: number[]): Validity =>
  validity.masks ? validityOf(bands.map((band) => maskOf(validity, band))) : { mask: validity.mask, masks: undefined };

/** Where any band is valid. */
export const anyValid = ({ mask, masks }: Validity): Mask => (masks ? [...new Set(masks)].reduce(uniteMasks) : mask);

function nextInfinite(band: Samples, from: number): number {
  let p = from;
  for (const { length } = band; p < length && Math.abs(band[p]) < Infinity; ) p++;
  return p;
}

/** `mask`, less the pixels where the band is NaN or infinite. */
function finiteIn(mask: Mask, band: Samples): Mask {
  if (!isFloat(typeOf(band))) return mask;
  const workspace = Workspace.open();
  if (workspace.kernels.allFinite(band.BYTES_PER_ELEMENT, workspace.put(band), band.length)) return mask;
  let result = mask;
  for (let p = nextInfinite(band, 0); p < band.length; p = nextInfinite(band, p + 1)) {
    if (result?.[p] === 0) continue;
    if (!result || result === mask) result = mask?.slice() ?? new Uint8Array(band.length).fill(1);
    result[p] = 0;
  }
  return result;
}

/** The bands, each valid where it was and is finite. */
export const onlyFinite = (validity: Validity, bands: Samples[]): Validity & { bands: Samples[] } => ({
  bands,
  ...validityOf(bands.map((band, i) => finiteIn(maskOf(validity, i), band))),
});

/** Gives the invalid pixels of each of `target`'s bands the values of `source`'s. Its bands change, and its masks do not. */
export function fillGaps<T extends Validity & { bands: Samples[] }>(
  target: T,
  source: Validity & { bands: Samples[] },
): T {
  if (!target.mask) return target;
  for (const [band, to] of target.bands.entries()) {
    const [mask, from] = [maskOf(target, band), source.bands[band]];
    if (mask) for (let p = 0; p < mask.length; p++) if (mask[p] === 0) to[p] = from[p];
  }
  const united =
    target.masks || source.masks
      ? target.bands.map((_, band) => uniteMasks(maskOf(target, band), maskOf(source, band)))
      : [uniteMasks(target.mask, source.mask)];
  return { ...target, ...validityOf(united) };
}
