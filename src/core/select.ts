import type { PixelArray } from './pixels.js';

/** The value that sorting would put at `rank`, in expected linear time. Reorders `values`, which hold no NaN. */
export function selectRank(values: PixelArray, rank: number): number {
  let low = 0;
  let high = values.length - 1;
  // An order that defeats the pivots runs out of rounds and is sorted instead.
  for (let round = 0; low < high && round < 64; round++) {
    const first = values[low];
    const middle = values[(low + high) >> 1];
    const pivot = Math.max(Math.min(first, middle), Math.min(Math.max(first, middle), values[high]));
    let i = low;
    let j = high;
    while (i <= j) {
      while (values[i] < pivot) i++;
      while (values[j] > pivot) j--;
      if (i > j) break;
      const swapped = values[i];
      values[i++] = values[j];
      values[j--] = swapped;
    }
    if (rank <= j) high = j;
    else if (rank >= i) low = i;
    else return pivot;
  }
  if (low < high) values.subarray(low, high + 1).sort();
  return values[rank];
}

/** Where the quantile `q` lies among `count` sorted values: two ranks, and the weight of the second. */
export function quantileRanks(count: number, q: number): [number, number, number] {
  const position = q * (count - 1);
  return [Math.floor(position), Math.ceil(position), position - Math.floor(position)];
}

export function interpolate(low: number, high: number, weight: number): number {
  if (low === high) return low;
  return Number.isFinite(high - low) ? low + (high - low) * weight : low + high;
}
