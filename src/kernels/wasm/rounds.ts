/* The rounds of region merging; see ../ward/rounds.ts, which also explains the fields. The hot loops choose rather than branch. */
import { Span } from "./span";

const NEVER = i32.MAX_VALUE;
/** In place of a best neighbour: the least cost is what the region came with, or there is none yet. */
const GIVEN = -1;
const NONE = -2;
/** The slots of a table that catches most repeats of an edge. */
const RECENT = 8192;

@unmanaged
class Front {
  constructor(
    public count: i32,
    public edgeCount: i32,
    public sizes: Span<u32>,
    public sums: Span<f64>,
    public firsts: Span<u32>,
    public marks: Span<u32>,
    public levels: Span<f64>,
    public starts: Span<i32>,
    public least: Span<f64>,
    public ties: Span<f64>,
    public edges: Span<u64>,
  ) {}
}

/** What a round needs of a region lies together, with its sums right after. */
@unmanaged
class Region {
  least!: f64;
  size!: f64;
  best!: i32;
  first!: u32;
  frozenIn!: i32;
  doubtIn!: i32;

  @inline
  get sums(): Span<f64> {
    return changetype<Span<f64>>(changetype<usize>(this) + offsetof<Region>());
  }
}

function pairOf(a: i32, b: i32): u64 {
  return u64(u32(a)) | (u64(u32(b)) << 32);
}

/** Sorts by round, and leaves in `ends` where each round's items end. */
function byRound<T>(items: Span<T>, rounds: Span<i32>, count: i32, ends: Span<i32>, last: i32): Span<T> {
  ends.clear(last + 2);
  for (let i = 0; i < count; i++) ends[rounds[i] + 1] += 1;
  for (let round = 0; round <= last; round++) ends[round + 1] += ends[round];
  const sorted = Span.of<T>(count);
  for (let i = 0; i < count; i++) {
    sorted[ends[rounds[i]]] = items[i];
    ends[rounds[i]] += 1;
  }
  return sorted;
}

@unmanaged
class Game {
  // The caller reads these six.
  parents: Span<i32>;
  absorbed: Span<i32>;
  absorbedCount: i32 = 0;
  numbers: Span<i32>;
  left: Span<i32>;
  front: Front;

  regions: usize;
  stride: usize;
  /** The edges that have a frozen end. */
  held: Span<u64>;
  heldCount: i32 = 0;
  /** The live edges and regions lie at the start of these, and those that have yet to start further on. */
  edges: Span<u64>;
  edgeCount: i32 = 0;
  live: Span<i32>;
  liveCount: i32 = 0;
  /** The regions that have a frozen neighbour in this round. */
  doubted: Span<i32>;
  doubtedCount: i32 = 0;
  recent: Span<i32> = Span.of<i32>(RECENT).clear(RECENT);

  constructor(
    front: Front,
    public weights: Span<f64>,
    public bands: i32,
  ) {
    const count = front.count;
    const stride = offsetof<Region>() + 8 * usize(bands);
    this.front = front;
    this.stride = stride;
    this.regions = heap.alloc(usize(count) * stride);
    this.parents = Span.of<i32>(count);
    this.absorbed = Span.of<i32>(count + 1);
    const live = Span.of<i32>(count);
    const doubted = Span.of<i32>(count);
    this.live = live;
    this.doubted = doubted;
    // These are needed only once the rounds are over.
    this.numbers = live;
    this.left = doubted;
    this.held = Span.of<u64>(front.edgeCount);
    this.edges = front.edges;
    for (let i = 0; i < count; i++) {
      const region = this.at(i);
      region.least = front.least[i];
      region.size = front.sizes[i];
      region.best = GIVEN;
      region.first = front.firsts[i];
      region.frozenIn = NEVER;
      region.doubtIn = -1;
      for (let k = 0; k < bands; k++) region.sums[k] = front.sums[i * bands + k];
      this.parents[i] = i;
      this.live[i] = i;
    }
  }

  @inline
  at(index: i32): Region {
    return changetype<Region>(this.regions + usize(index) * this.stride);
  }

  /** The smaller pair wins a tie, so that a flat area grows evenly; and then a hash, which differs for each neighbour. */
  tieOf(a: i32, b: i32): f64 {
    const marks = this.front.marks;
    return min(this.at(a).size + this.at(b).size, 1048576) * 4294967296 + f64(u32(marks[a] + marks[b]));
  }

  breakTie(region: i32, neighbour: i32): void {
    const rival = this.at(region).best;
    if (
      rival === NONE ||
      this.tieOf(region, neighbour) <= (rival === GIVEN ? this.front.ties[region] : this.tieOf(region, rival))
    )
      this.at(region).best = neighbour;
  }

  /** It has a neighbour whose state in this round is not known. */
  doubt(index: i32, round: i32): void {
    const region = this.at(index);
    if (region.frozenIn !== NEVER || region.doubtIn === round) return;
    region.doubtIn = round;
    this.doubted[this.doubtedCount++] = index;
  }

  /** Brings some edges up to date, and moves those that are still live to the end of the others. */
  siftStretch(from: i32, to: i32, round: i32): void {
    const edges = this.edges;
    const parents = this.parents;
    const recent = this.recent;
    const regions = this.regions;
    const stride = this.stride;
    let end = this.edgeCount;
    for (let e = from; e < to; e++) {
      const one = parents[i32(edges[e])];
      const other = parents[i32(edges[e] >> 32)];
      const a = min(one, other);
      const b = max(one, other);
      const pair = pairOf(a, b);
      if (
        (changetype<Region>(regions + a * stride).frozenIn & changetype<Region>(regions + b * stride).frozenIn) !==
        NEVER
      ) {
        if (a === b) continue;
        this.doubt(a, round);
        this.doubt(b, round);
        this.held[this.heldCount++] = pair;
        continue;
      }
      const slot = (31 * a + b) & (RECENT - 1);
      const seen = recent[slot];
      const isNew = i32(a !== b) & (i32(seen >= end) | i32(edges[seen] !== pair));
      recent[slot] = select(end, seen, isNew);
      edges[end] = pair;
      end += isNew;
    }
    this.edgeCount = end;
  }

  weighStretch(): void {
    const edges = this.edges;
    const weights = this.weights;
    const bands = this.bands;
    const regions = this.regions;
    const stride = this.stride;
    for (let e = 0, end = this.edgeCount; e < end; e++) {
      const a = i32(edges[e]);
      const b = i32(edges[e] >> 32);
      const one = changetype<Region>(regions + a * stride);
      const other = changetype<Region>(regions + b * stride);
      const sizeA = one.size;
      const sizeB = other.size;
      let squares: f64 = 0;
      for (let k = 0; k < bands; k++) {
        const step = one.sums[k] * sizeB - other.sums[k] * sizeA;
        squares += weights[k] * step * step;
      }
      // Costs are never negative, so their bits sort as they do. Sums that have overflowed give NaN, which counts as infinite.
      const cost = min(reinterpret<u64>(squares / (sizeA * sizeB * (sizeA + sizeB))), reinterpret<u64>(Infinity));
      this.offer(one, a, b, cost);
      this.offer(other, b, a, cost);
    }
  }

  @inline
  offer(region: Region, index: i32, neighbour: i32, cost: u64): void {
    const least = load<u64>(changetype<usize>(region));
    if (cost === least) this.breakTie(index, neighbour);
    const lower = -i32(cost < least);
    region.best ^= (region.best ^ neighbour) & lower;
    store<u64>(changetype<usize>(region), least ^ ((least ^ cost) & i64(lower)));
  }

  /** Freezes the regions in doubt, and those that they may join. This must see the regions before any has joined. */
  freezeStretch(round: i32): void {
    const ties = this.front.ties;
    for (let k = 0; k < this.doubtedCount; k++) {
      const index = this.doubted[k];
      const pick = this.at(index).best;
      this.at(index).frozenIn = round;
      if (pick === NONE) ties[index] = Infinity;
      if (pick < 0) continue;
      ties[index] = this.tieOf(index, pick);
      if (this.at(pick).best !== index) continue;
      this.at(pick).frozenIn = round;
      ties[pick] = ties[index];
    }
    this.doubtedCount = 0;
  }

  joinStretch(): void {
    const live = this.live;
    const absorbed = this.absorbed;
    const levels = this.front.levels;
    let end = this.absorbedCount;
    for (let k = 0, count = this.liveCount; k < count; k++) {
      const index = live[k];
      const region = this.at(index);
      const other = this.at(select(index, region.best, region.best < 0));
      absorbed[end] = index;
      end += i32(other.best === index) & i32(other.first < region.first) & i32(region.frozenIn === NEVER);
    }
    for (let k = this.absorbedCount; k < end; k++) {
      const index = absorbed[k];
      const region = this.at(index);
      const root = this.at(region.best);
      levels[index] = max(region.least, max(levels[index], levels[region.best]));
      levels[region.best] = levels[index];
      root.size += region.size;
      for (let band = 0; band < this.bands; band++) root.sums[band] += region.sums[band];
      this.parents[index] = region.best;
    }
    this.absorbedCount = end;
  }

  /** Keeps the regions that play on, and makes them forget their neighbours. */
  renewStretch(): void {
    const live = this.live;
    let end = 0;
    for (let k = 0, count = this.liveCount; k < count; k++) {
      const index = live[k];
      const region = this.at(index);
      if (region.frozenIn !== NEVER) continue;
      region.least = Infinity;
      region.best = NONE;
      live[end] = index;
      end += i32(this.parents[index] === index);
    }
    this.liveCount = end;
  }

  /** Replaces the front by what is frozen. */
  keepFrozen(): void {
    const given = this.front;
    const numbers = this.numbers;
    const bands = this.bands;
    let count = 0;
    for (let i = 0; i < given.count; i++) {
      const isFrozen = this.at(i).frozenIn !== NEVER;
      this.left[count] = i;
      numbers[i] = isFrozen ? count++ : -1;
    }
    // Only the first pixels and the levels are still wanted as they were.
    const front = new Front(
      count,
      0,
      given.sizes,
      given.sums,
      Span.of<u32>(count),
      given.marks,
      Span.of<f64>(count),
      given.starts,
      given.least,
      given.ties,
      this.held,
    );
    for (let k = 0; k < count; k++) {
      const i = this.left[k];
      const region = this.at(i);
      front.sizes[k] = u32(region.size);
      for (let band = 0; band < bands; band++) front.sums[k * bands + band] = region.sums[band];
      front.firsts[k] = region.first;
      front.marks[k] = given.marks[i];
      front.levels[k] = given.levels[i];
      front.starts[k] = region.frozenIn;
      front.least[k] = region.least;
      front.ties[k] = given.ties[i];
    }
    const held = this.held;
    for (let e = 0; e < this.heldCount; e++) {
      const a = numbers[i32(held[e])];
      const b = numbers[i32(held[e] >> 32)];
      const slot = (31 * a + b) & (RECENT - 1);
      if (this.recent[slot] < front.edgeCount && held[this.recent[slot]] === pairOf(a, b)) continue;
      this.recent[slot] = front.edgeCount;
      held[front.edgeCount++] = pairOf(a, b);
    }
    this.front = front;
  }
}

/** The `open` regions have neighbours outside the front. */
export function playRounds(front: Front, weights: Span<f64>, bands: i32, open: Span<i32>, openCount: i32): Game {
  const game = new Game(front, weights, bands);
  const starts = front.starts;
  let last = 0;
  for (let i = 0; i < front.count; i++) last = max(last, starts[i]);
  const regionEnds = Span.of<i32>(last + 2, 1);
  const edgeEnds = Span.of<i32>(last + 2, 1);
  regionEnds[-1] = 0;
  edgeEnds[-1] = 0;
  regionEnds[0] = front.count;
  edgeEnds[0] = front.edgeCount;
  if (last > 0) {
    const rounds = changetype<Span<i32>>(game.held);
    for (let e = 0; e < front.edgeCount; e++)
      rounds[e] = max(starts[i32(front.edges[e])], starts[i32(front.edges[e] >> 32)]);
    game.edges = byRound(front.edges, rounds, front.edgeCount, edgeEnds, last);
    game.live = byRound(game.live, starts, front.count, regionEnds, last);
  }
  for (let k = 0; k < openCount; k++) game.doubt(open[k], 0);
  for (let round = 0; round <= last || game.edgeCount > 0; round++) {
    const before = game.edgeCount;
    game.edgeCount = 0;
    game.siftStretch(0, before, round);
    if (round <= last) {
      game.siftStretch(edgeEnds[round - 1], edgeEnds[round], round);
      for (let k = regionEnds[round - 1]; k < regionEnds[round]; k++) game.live[game.liveCount++] = game.live[k];
    }
    game.weighStretch();
    game.freezeStretch(round);
    game.joinStretch();
    game.renewStretch();
  }
  game.keepFrozen();
  return game;
}
