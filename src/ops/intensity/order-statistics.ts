import { checkNumbers } from '../../core/checks.js';
import { CytotileError } from '../../core/errors.js';
import { firstKeyWhere, keyBits, valueOfKey } from '../../core/keys.js';
import { countAtMost, range } from '../../core/math.js';
import type { DType } from '../../core/pixels.js';
import { interpolate, quantileRanks } from '../../core/select.js';
import { momentsOf, type Moments } from '../measure/sums.js';
import { HALF_KEY, type Bins } from './bins.js';
import type { Tally } from './tally.js';

const OTSU_BINS = 512;
/** Top halves whose low halves one pass counts. */
const PREFIXES_A_PASS = 32;

export function checkFractions(name: string, fractions: ArrayLike<number>): number[] {
  const checked = checkNumbers(name, fractions);
  const outside = checked.find((q) => q < 0 || q > 1);
  if (outside === undefined) return checked;
  throw new CytotileError(
    'invalid-argument',
    `${name} has ${outside}; quantiles are fractions from 0 to 1, not percentages.`,
  );
}

function accumulate(counts: ArrayLike<number>): Float64Array {
  const totals = new Float64Array(counts.length);
  for (let bin = 0, total = 0; bin < counts.length; bin++) totals[bin] = total += counts[bin];
  return totals;
}

function countTopHalves(tally: Tally): ReturnType<Tally['count']> {
  return tally.count(range(tally.channels).map((): Bins => ({ kind: 'top' })));
}

/** A rank on its way to a key: the key's bits so far, and the rank among the keys that begin with them. */
interface Search {
  key: number;
  rank: number;
}

function descend(search: Search, totals: Float64Array): void {
  const bin = countAtMost(totals, search.rank);
  search.key = search.key * HALF_KEY + bin;
  search.rank -= bin > 0 ? totals[bin - 1] : 0;
}

async function findLowHalves(tally: Tally, searches: Search[][]): Promise<void> {
  const prefixes = searches.map((channel) => Uint32Array.from(new Set(channel.map(({ key }) => key))).sort());
  const slots = searches.map((channel, c) => channel.map(({ key }) => countAtMost(prefixes[c], key) - 1));
  for (let first = 0; prefixes.some(({ length }) => first < length); first += PREFIXES_A_PASS) {
    const batches = prefixes.map((keys) => keys.slice(first, first + PREFIXES_A_PASS));
    // A channel that is done still needs something to count.
    const counts = await tally.count(
      batches.map((keys) => ({ kind: 'within', keys: keys.length > 0 ? keys : Uint32Array.of(0) })),
    );
    batches.forEach((keys, c) =>
      keys.forEach((_, slot) => {
        const totals = accumulate(counts[c].subarray(slot * HALF_KEY, (slot + 1) * HALF_KEY));
        searches[c].forEach((search, i) => slots[c][i] === first + slot && descend(search, totals));
      }),
    );
  }
}

/** Exact: one histogram for narrow types, and radix selection in two passes for 32-bit ones. */
export async function findQuantiles(tally: Tally, q: readonly number[]): Promise<number[][]> {
  const totals = (await countTopHalves(tally)).map(accumulate);
  const ranks = totals.map((total) =>
    total.at(-1) ? q.map((each) => quantileRanks(total[total.length - 1], each)) : [],
  );
  const searches = ranks.map((channel) =>
    channel.flatMap(([low, high]) => [low, high].map((rank) => ({ key: 0, rank }))),
  );
  searches.forEach((channel, c) => channel.forEach((search) => descend(search, totals[c])));
  if (keyBits(tally.dtype) === 32) await findLowHalves(tally, searches);
  return searches.map((channel, c) => {
    const values = channel.map(({ key }) => valueOfKey(tally.dtype, key));
    return q.map((_, i) => (values.length === 0 ? NaN : interpolate(values[2 * i], values[2 * i + 1], ranks[c][i][2])));
  });
}

export async function findMoments(tally: Tally): Promise<Moments[]> {
  return (await tally.sum()).map((values) => momentsOf(values, 0));
}

interface Span {
  min: number;
  max: number;
}

/** The lowest key of each of Otsu's bins but the first. */
function otsuEdges(dtype: DType, { min, max }: Span): Uint32Array {
  const step = (max - min) / OTSU_BINS;
  return new Uint32Array(OTSU_BINS - 1).map((_, i) => firstKeyWhere(dtype, (value) => value >= min + (i + 1) * step));
}

function bestSplit(counts: ArrayLike<number>, { min, max }: Span): number {
  if (!(max > min)) return min;
  if (max - min === Infinity) {
    throw new CytotileError(
      'invalid-image',
      'The image has an infinite value, so it has no Otsu threshold. Use NaN for missing pixels.',
    );
  }
  // Bin numbers stand in for the centres: the best split is the same, and the sums are exact.
  const sizes = accumulate(counts);
  const masses = accumulate(Array.from(counts, (count, bin) => count * bin));
  const [size, mass] = [sizes[OTSU_BINS - 1], masses[OTSU_BINS - 1]];
  const variances = range(OTSU_BINS - 1).map((bin) => {
    const gap = masses[bin] / sizes[bin] - (mass - masses[bin]) / (size - sizes[bin]);
    return sizes[bin] * (size - sizes[bin]) * gap * gap;
  });
  return min + ((variances.indexOf(Math.max(...variances)) + 0.5) * (max - min)) / OTSU_BINS;
}

function otsuOfLevels(dtype: DType, levels: Uint32Array | Float64Array): number {
  const [first, last] = [levels.findIndex((count) => count > 0), levels.findLastIndex((count) => count > 0)];
  if (first < 0) return NaN;
  const span = { min: valueOfKey(dtype, first), max: valueOfKey(dtype, last) };
  const edges = otsuEdges(dtype, span);
  const counts = new Float64Array(OTSU_BINS);
  for (let key = first; key <= last; key++) counts[countAtMost(edges, key)] += levels[key];
  return bestSplit(counts, span);
}

export async function findOtsu(tally: Tally): Promise<number[]> {
  const { dtype } = tally;
  if (keyBits(dtype) < 32) return (await countTopHalves(tally)).map((levels) => otsuOfLevels(dtype, levels));
  const spans = await findMoments(tally);
  const counts = await tally.count(spans.map((span) => ({ kind: 'edges', keys: otsuEdges(dtype, span) })));
  return spans.map((span, channel) => bestSplit(counts[channel], span));
}
