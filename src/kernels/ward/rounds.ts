/*
 * Merges regions in rounds: every two that are each other's cheapest neighbour by Ward's cost join, at a level that is
 * the greatest of that cost and their own levels.
 *
 * A part of an image can play its rounds without the rest. A region is frozen in the first round whose outcome for it
 * depends on what lies outside, or on a region that is frozen already. It keeps that round's number and the least cost that it
 * knew of then, and takes up from there once the parts are put together. So the result is that of the whole image. What is
 * frozen is a band along the part's edge, of about a dozen regions for each pixel there.
 *
 * Each round runs through the live edges once, and there are about a sixth fewer each time.
 */

/** Regions that have rounds still to play. */
export interface Front {
  sizes: Uint32Array;
  /** For each region, its sum in each band. */
  sums: Float64Array;
  /** Its first pixel, and a hash of that pixel's place. A joined region has those of the part that comes first. */
  firsts: Uint32Array;
  marks: Uint32Array;
  levels: Float64Array;
  /** The round that it starts in, and the least cost and its tie-break that are known to it in that round. */
  starts: Uint32Array;
  least: Float64Array;
  ties: Float64Array;
  /** Pairs of regions. */
  edges: Int32Array;
}

export interface Played {
  /** Each region that has joined another, in order. `levels` then has that join's level. */
  absorbed: Int32Array;
  parents: Int32Array;
  /** The regions that are frozen, in order, and what they are numbered in the new front. */
  left: Int32Array;
  numbers: Int32Array;
  front: Front;
}

const NEVER = 2 ** 31 - 1;
/** The slots of a table that catches most repeats of an edge. */
const RECENT = 2 ** 13;
/** More memory than this is not kept from one part to the next. */
const MOST_KEPT = 2 ** 24;

let arena = new ArrayBuffer(0);
let used = 0;

interface ArrayType<T> {
  new (length: number): T;
  new (buffer: ArrayBuffer, offset: number, length: number): T;
  BYTES_PER_ELEMENT: number;
}

/** Mapping fresh memory would cost as much as the rounds. It is not cleared, and lasts until `clearScratch`. */
export function scratch<T>(Type: ArrayType<T>, length: number): T {
  const at = used;
  used += 8 * Math.ceil((length * Type.BYTES_PER_ELEMENT) / 8);
  return used <= arena.byteLength ? new Type(arena, at, length) : new Type(length);
}

export function clearScratch(): void {
  if (used > arena.byteLength && used <= MOST_KEPT) arena = new ArrayBuffer(used);
  used = 0;
}

/** Of regions that all start in the first round. The rest is for the caller to fill. */
export const freshFront = (count: number, bands: number, ends: number): Front => ({
  sizes: scratch(Uint32Array, count),
  sums: scratch(Float64Array, count * bands),
  firsts: scratch(Uint32Array, count),
  marks: scratch(Uint32Array, count),
  levels: scratch(Float64Array, count).fill(0),
  starts: scratch(Uint32Array, count).fill(0),
  least: scratch(Float64Array, count).fill(Infinity),
  ties: scratch(Float64Array, count).fill(Infinity),
  edges: scratch(Int32Array, ends),
});

/** MurmurHash3's last step. No two numbers of 32 bits get the same. */
export function markOf(place: number): number {
  const a = Math.imul(place ^ (place >>> 16), 0x85ebca6b);
  const b = Math.imul(a ^ (a >>> 13), 0xc2b2ae35);
  return (b ^ (b >>> 16)) >>> 0;
}

/** The edges in order of the round in which both their ends have started, and where those of each round end. */
function byStart({ edges, starts }: Front): [Int32Array, number[]] {
  const ends = [0];
  for (let e = 0; e < edges.length; e += 2) {
    const round = Math.max(starts[edges[e]], starts[edges[e + 1]]);
    while (ends.length <= round) ends.push(0);
    ends[round] += 2;
  }
  if (ends.length === 1) return [edges, ends];
  const sorted = scratch(Int32Array, edges.length);
  for (let round = 0, at = 0; round < ends.length; round++) [ends[round], at] = [at, at + ends[round]];
  for (let e = 0; e < edges.length; e += 2) {
    const round = Math.max(starts[edges[e]], starts[edges[e + 1]]);
    sorted[ends[round]++] = edges[e];
    sorted[ends[round]++] = edges[e + 1];
  }
  return [sorted, ends];
}

class Game {
  readonly parents: Int32Array;
  readonly frozenIn: Int32Array;
  readonly absorbed: Int32Array;
  absorbedCount = 0;
  /** The edges that have a frozen end. */
  readonly held: Int32Array;
  heldEnd = 0;
  /** Where the live edges end. They lie at the start of `edges`. */
  liveEnd = 0;
  /** The last round in which each region had an edge, and one to a region that was frozen. */
  readonly #metIn: Int32Array;
  readonly #doubtIn: Int32Array;
  /** Its cheapest neighbour, or -1 if `least` is what it came with. */
  readonly #best: Int32Array;
  /** The regions that have been met in this round. */
  readonly #met: Int32Array;
  #metCount = 0;
  readonly #recent = scratch(Int32Array, RECENT).fill(0);

  constructor(
    readonly front: Front,
    readonly weights: Float64Array,
    readonly edges: Int32Array,
  ) {
    const count = front.sizes.length;
    const filled = (value: number): Int32Array => scratch(Int32Array, count).fill(value);
    [this.frozenIn, this.#metIn, this.#doubtIn] = [filled(NEVER), filled(-1), filled(-1)];
    [this.parents, this.absorbed, this.#best, this.#met] = [0, 1, 2, 3].map(() => scratch(Int32Array, count));
    this.held = scratch(Int32Array, edges.length);
    for (let i = 0; i < count; i++) this.parents[i] = i;
  }

  /** The smaller pair wins a tie, so that a flat area grows evenly; and then a hash, which differs for each neighbour. */
  #tieOf(a: number, b: number): number {
    const { sizes, marks } = this.front;
    return Math.min(sizes[a] + sizes[b], 2 ** 20) * 2 ** 32 + ((marks[a] + marks[b]) >>> 0);
  }

  #meet(region: number, round: number): void {
    this.#metIn[region] = round;
    this.#met[this.#metCount++] = region;
    this.#best[region] = -1;
    if (this.front.starts[region] === round) return;
    this.front.least[region] = Infinity;
    this.front.ties[region] = Infinity;
  }

  /** It has a neighbour whose state in this round is not known. */
  doubt(region: number, round: number): void {
    if (this.#metIn[region] !== round) this.#meet(region, round);
    this.#doubtIn[region] = round;
  }

  #winsTie(region: number, neighbour: number): boolean {
    const rival = this.#best[region];
    return this.#tieOf(region, neighbour) <= (rival < 0 ? this.front.ties[region] : this.#tieOf(region, rival));
  }

  /** Weighs some edges, and moves those that are still live to the end of the others. */
  weigh(from: number, to: number, round: number): void {
    const { edges, parents, frozenIn, weights, held } = this;
    const { sizes, sums, least } = this.front;
    const [metIn, best, recent, bands] = [this.#metIn, this.#best, this.#recent, weights.length];
    let end = this.liveEnd;
    for (let e = from; e < to; e += 2) {
      const one = parents[edges[e]];
      const other = parents[edges[e + 1]];
      if (one === other) continue;
      const a = Math.min(one, other);
      const b = Math.max(one, other);
      if ((frozenIn[a] & frozenIn[b]) !== NEVER) {
        if (frozenIn[a] === NEVER) this.doubt(a, round);
        if (frozenIn[b] === NEVER) this.doubt(b, round);
        held[this.heldEnd++] = a;
        held[this.heldEnd++] = b;
        continue;
      }
      const slot = (31 * a + b) & (RECENT - 1);
      const seen = recent[slot];
      if (seen < end && edges[seen] === a && edges[seen + 1] === b) continue;
      recent[slot] = end;
      edges[end++] = a;
      edges[end++] = b;
      const sizeA = sizes[a];
      const sizeB = sizes[b];
      let squares = 0;
      for (let k = 0, i = a * bands, j = b * bands; k < bands; k++) {
        const step = sums[i + k] * sizeB - sums[j + k] * sizeA;
        squares += weights[k] * step * step;
      }
      // Sums that have overflowed give NaN, which would never be the least.
      const cost = squares >= 0 ? squares / (sizeA * sizeB * (sizeA + sizeB)) : Infinity;
      if (metIn[a] !== round) this.#meet(a, round);
      if (metIn[b] !== round) this.#meet(b, round);
      if (cost < least[a] || (cost === least[a] && this.#winsTie(a, b))) {
        least[a] = cost;
        best[a] = b;
      }
      if (cost < least[b] || (cost === least[b] && this.#winsTie(b, a))) {
        least[b] = cost;
        best[b] = a;
      }
    }
    this.liveEnd = end;
  }

  /** Freezes the regions in doubt, and those that they may join. This must see the regions before any has joined. */
  freeze(round: number): void {
    const [met, best, doubtIn] = [this.#met, this.#best, this.#doubtIn];
    for (let k = 0; k < this.#metCount; k++) {
      const region = met[k];
      if (doubtIn[region] !== round) continue;
      const pick = best[region];
      this.frozenIn[region] = round;
      if (pick < 0) continue;
      this.front.ties[region] = this.#tieOf(region, pick);
      if (best[pick] !== region) continue;
      this.frozenIn[pick] = round;
      this.front.ties[pick] = this.front.ties[region];
    }
  }

  join(): void {
    const { sizes, sums, firsts, levels, least } = this.front;
    const [met, best, bands] = [this.#met, this.#best, this.weights.length];
    for (let k = 0; k < this.#metCount; k++) {
      const root = met[k];
      const other = best[root];
      if (other < 0 || best[other] !== root || firsts[other] < firsts[root] || this.frozenIn[root] !== NEVER) continue;
      levels[root] = levels[other] = Math.max(least[root], levels[root], levels[other]);
      sizes[root] += sizes[other];
      for (let band = 0; band < bands; band++) sums[root * bands + band] += sums[other * bands + band];
      this.parents[other] = root;
      this.absorbed[this.absorbedCount++] = other;
    }
    this.#metCount = 0;
  }
}

/** What is frozen, in memory of its own. */
function frozenPart({ front, frozenIn, weights, held, heldEnd }: Game): Pick<Played, "left" | "numbers" | "front"> {
  const numbers = scratch(Int32Array, frozenIn.length);
  let count = 0;
  for (let i = 0; i < frozenIn.length; i++) numbers[i] = frozenIn[i] === NEVER ? -1 : count++;
  const left = new Int32Array(count);
  for (let i = 0; i < frozenIn.length; i++) if (numbers[i] >= 0) left[numbers[i]] = i;
  function pick<T extends Float64Array | Uint32Array>(into: T, values: ArrayLike<number>): T {
    const width = into.length / count;
    for (let i = 0, at = 0; i < count; i++) for (let k = 0; k < width; k++) into[at++] = values[left[i] * width + k];
    return into;
  }
  const recent = scratch(Int32Array, RECENT).fill(0);
  let end = 0;
  for (let e = 0; e < heldEnd; e += 2) {
    const a = numbers[held[e]];
    const b = numbers[held[e + 1]];
    const slot = (31 * a + b) & (RECENT - 1);
    if (recent[slot] < end && held[recent[slot]] === a && held[recent[slot] + 1] === b) continue;
    recent[slot] = end;
    held[end++] = a;
    held[end++] = b;
  }
  const [sizes, firsts, marks, starts] = [front.sizes, front.firsts, front.marks, frozenIn].map((all) =>
    pick(new Uint32Array(count), all),
  );
  const [levels, least, ties] = [front.levels, front.least, front.ties].map((all) =>
    pick(new Float64Array(count), all),
  );
  const sums = pick(new Float64Array(count * weights.length), front.sums);
  return {
    left,
    numbers,
    front: { sizes, sums, firsts, marks, levels, starts, least, ties, edges: held.slice(0, end) },
  };
}

/** It changes the front. The `open` regions have neighbours outside it; -1 stands for none. */
export function play(front: Front, weights: Float64Array, open: Int32Array[]): Played {
  const [edges, ends] = byStart(front);
  const game = new Game(front, weights, edges);
  for (const side of open) for (const region of side) if (region >= 0) game.doubt(region, 0);
  for (let round = 0; round < ends.length || game.liveEnd > 0; round++) {
    const { liveEnd } = game;
    game.liveEnd = 0;
    game.weigh(0, liveEnd, round);
    if (round < ends.length) game.weigh(ends[round - 1] ?? 0, ends[round], round);
    game.freeze(round);
    game.join();
  }
  return { absorbed: game.absorbed.subarray(0, game.absorbedCount), parents: game.parents, ...frozenPart(game) };
}
